"use strict";
// The three pictures. Plotly reads a little HTML in its labels, so every name is escaped first.

const data = JSON.parse(document.getElementById("data").textContent);
const nodes = data.names.map((_, node) => node);

const charts = (() => {
  const MOST_MARKERS = 1500;
  const MOST_INTERVALS = 400;
  const { colours, axis } = data;
  const config = {
    responsive: true,
    displaylogo: false,
    modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
  };
  const escaped = (text) => text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  const isCase = (node) => node < data.cases;
  const isUndated = (node) => data.x[node] === axis.undatedAt;
  const candidates = nodes.slice(0, data.candidates);
  const onTree = (node) => [data.x[node], data.y[node]];
  const places = new Map(data.places.map(([node, x, y]) => [node, [x, y]]));
  const onNetwork = (node) => places.get(node);
  const drawn = [];

  function hover(node) {
    const figure = isCase(node) ? `<br>Rank ${data.rank[node]}: ${escaped(data.figure[node])}` : "";
    const time = `${data.when[node]} (${data.timing[node] || "no time"})`;
    return `<b>${escaped(data.names[node])}</b>${figure}<br>${time}`;
  }

  function lines(pairs, name, line, more = {}) {
    const along = (side) => pairs.flatMap(([from, to]) => [from[side], to[side], null]);
    const showlegend = Boolean(name) && pairs.length > 0;
    return { x: along(0), y: along(1), mode: "lines", hoverinfo: "skip", name, showlegend, line, ...more };
  }

  function markers(chosen, place, name, marker) {
    return {
      x: chosen.map((node) => place(node)[0]),
      y: chosen.map((node) => place(node)[1]),
      customdata: chosen,
      hovertext: chosen.map(hover),
      hoverinfo: "text",
      mode: "markers",
      showlegend: Boolean(name) && chosen.length > 0,
      name,
      marker,
    };
  }

  const ring = (size, color) => ({ size, color, symbol: "circle-open", line: { width: 2.5 } });

  function label(node, place) {
    const chance = data.probability && node < data.candidates ? ` (${data.figure[node]})` : "";
    const text = escaped(data.shortNames[node] + chance);
    const [x, y] = place(node);
    return {
      x, y, yshift: 19, showarrow: false, font: { size: 12 }, bgcolor: "rgba(255,255,255,0.6)",
      xanchor: place === onTree && x < 0.03 ? "left" : "center",
      text: node < data.candidates ? `<b>${text}</b>` : text,
    };
  }

  function frame(height, more) {
    return {
      height,
      margin: { l: 8, r: 8, t: 8, b: 8 },
      font: { family: "system-ui, sans-serif", size: 12, color: "#1a1a1a" },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemsizing: "constant", itemclick: false, itemdoubleclick: false },
      hovermode: "closest",
      hoverlabel: { bgcolor: "#fff" },
      ...more,
    };
  }

  function timeAxis(withUndated) {
    return {
      title: { text: axis.title },
      tickvals: withUndated ? [...axis.ticks, axis.undatedAt] : axis.ticks,
      ticktext: withUndated ? [...axis.labels, "no time"] : axis.labels,
      range: [-0.07, withUndated ? axis.undatedAt + 0.05 : 1.07],
      zeroline: false,
      automargin: true,
    };
  }

  // The last two traces of a picture show the chosen case and its chain.
  function draw(id, traces, layout, place, choose) {
    const chosen = [
      lines([], id === "tree" ? "Chain of the chosen case" : "", { color: "#000", width: 2.5 }),
      markers([], place, "", { ...ring(21, "#000"), symbol: "square-open" }),
    ];
    const element = document.getElementById(id);
    Plotly.newPlot(element, [...traces, ...chosen], layout, config);
    element.on("plotly_click", (event) => choose(event.points[0].customdata));
    drawn.push({ element, place, first: traces.length });
  }

  function drawTree(choose) {
    // In a large outbreak every link is drawn, and a marker for the best ranked and a sample.
    const stride = Math.ceil(nodes.length / MOST_MARKERS);
    const isLoose = (node) => isUndated(node) || data.parent[node] < 0;
    const shown = nodes.filter((node) => node < 200 || node % stride === 0 || isLoose(node));
    const size = Math.max(4, Math.min(10, 90 / Math.sqrt(shown.length)));
    const width = Math.max(0.25, Math.min(1.2, 250 / nodes.length));
    const links = (doubtful) =>
      nodes
        .filter((node) => data.parent[node] >= 0 && data.doubtful[node] === doubtful)
        .map((node) => [onTree(data.parent[node]), onTree(node)]);
    let spans = nodes.filter((node) => data.low[node] !== null);
    const notes = stride > 1 ? [`Every link is drawn, and about one case in ${stride} has a marker.`] : [];
    if (spans.length > MOST_INTERVALS) {
      spans = spans.filter((node) => node < data.candidates);
      notes.push("Intervals are drawn for the candidates only.");
    }
    document.getElementById("tree-note").textContent = notes.join(" ");

    const hollow = (symbol, color) => ({ size, symbol, color: "#fff", line: { color, width: 1.2 } });
    const kind = (test, name, marker) => markers(shown.filter(test), onTree, name, marker);
    const traces = [
      lines(
        spans.map((node) => [[data.low[node], data.y[node]], [data.high[node], data.y[node]]]),
        `${+(100 * data.level).toFixed(2)}% interval`,
        { color: "rgba(86,180,233,0.35)", width: size * 0.7 },
      ),
      lines(links(0), "Likely link", { color: colours.link, width }, { opacity: stride > 1 ? 0.6 : 1 }),
      lines(links(1), "Doubtful link", { color: colours.link, width, dash: "2px,4px" }),
      kind((node) => isCase(node) && !data.observed[node] && !isUndated(node), "Inferred time", hollow("circle", colours.inferred)),
      kind((node) => data.observed[node], "Observed time", { size, color: colours.observed }),
      kind((node) => isCase(node) && isUndated(node), "No time", hollow("square", colours.inferred)),
      kind((node) => !isCase(node), "Not listed as a case", hollow("diamond", colours.link)),
      markers(candidates, onTree, data.candidateCaption, ring(16, colours.candidate)),
    ];
    const layout = frame(Math.max(380, Math.min(760, 200 + 9 * data.rows)), {
      xaxis: timeAxis(nodes.some(isUndated)),
      yaxis: { visible: false, range: [1.03, -0.09] },
      annotations: data.named.map((node) => label(node, onTree)),
    });
    if (data.band) {
      const [y, text] = data.band;
      layout.shapes = [{ type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line: { color: colours.link, width: 0.7 } }];
      layout.annotations.push({ text, y, x: 0, xref: "paper", xanchor: "left", yanchor: "top", showarrow: false });
    }
    draw("tree", traces, layout, onTree, choose);
  }

  function drawNetwork(choose) {
    if (!places.size) return;
    const pairs = [];
    for (let at = 0; at < data.links.length; at += 2) {
      const ends = [onNetwork(data.links[at]), onNetwork(data.links[at + 1])];
      if (ends[0] && ends[1]) pairs.push(ends);
    }
    const shown = [...places.keys()].sort((one, other) => other - one);
    const cases = shown.filter(isCase);
    const weight = cases.map((node) => Math.sqrt(data.probability ? data.probability[node] : 1 / data.rank[node]));
    const ticks = data.probability ? ["0", "5%", "25%", "50%", "100%"] : ["", "20th", "4th", "2nd", "1st"];
    const traces = [
      lines(pairs, "", { color: pairs.length > 1500 ? "#ddd" : "#bbb", width: 0.6 }),
      markers(shown.filter((node) => !isCase(node)), onNetwork, "", { size: 6, symbol: "diamond-open", color: colours.link }),
      markers(cases, onNetwork, "", {
        size: weight.map((value) => (places.size > 100 ? 7 : 11) + 14 * value),
        color: weight,
        opacity: 1,
        cmin: 0,
        cmax: 1,
        colorscale: [[0, "#fff7ec"], [0.35, "#fdae6b"], [0.7, "#d55e00"], [1, "#5c2400"]],
        line: { color: "#666", width: 0.7 },
        colorbar: { thickness: 10, len: 0.7, tickvals: [0, 0.05, 0.25, 0.5, 1].map(Math.sqrt), ticktext: ticks },
      }),
    ];
    const layout = frame(420, {
      xaxis: { visible: false },
      yaxis: { visible: false, autorange: "reversed", scaleanchor: "x" },
      annotations: [label(0, onNetwork)],
    });
    draw("network", traces, layout, onNetwork, choose);
  }

  function drawCurve() {
    const { middles, width, observed, inferred } = data.curve;
    const bars = (y, name, marker) => ({ type: "bar", x: middles, y, width: width * 0.9, name, marker, hoverinfo: "y+name" });
    const hatched = { color: "#fff", line: { color: colours.inferred, width: 0.8 }, pattern: { shape: "/", size: 5, fgcolor: colours.inferred, solidity: 0.2 } };
    const layout = frame(420, {
      barmode: "stack",
      xaxis: timeAxis(false),
      yaxis: { title: { text: "Cases" }, automargin: true, tickformat: ",d", dtick: data.cases < 30 ? 1 : undefined },
    });
    Plotly.newPlot("curve", [bars(observed, "Observed", { color: colours.observed }), bars(inferred, "Inferred", hatched)], layout, config);
  }

  function mark(chain) {
    for (const { element, place, first } of drawn) {
      const steps = chain.slice(1).map((node, at) => [place(chain[at]), place(node)]);
      const path = lines(steps.filter(([from, to]) => from && to));
      const chosen = markers(chain.slice(-1).filter(place), place);
      Plotly.restyle(element, {
        x: [path.x, chosen.x],
        y: [path.y, chosen.y],
        customdata: [null, chosen.customdata],
        hovertext: [null, chosen.hovertext],
        showlegend: [element.id === "tree" && steps.length > 0, false],
      }, [first, first + 1]);
    }
  }

  function fit(width) {
    for (const element of document.querySelectorAll(".js-plotly-plot")) {
      Plotly.relayout(element, { width, autosize: !width, height: element.layout.height });
    }
  }
  matchMedia("print").addEventListener("change", (event) => fit(event.matches ? 700 : null));

  return {
    mark,
    draw(choose) {
      drawTree(choose);
      drawNetwork(choose);
      drawCurve();
    },
  };
})();
