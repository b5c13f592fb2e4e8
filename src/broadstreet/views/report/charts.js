"use strict";
// The pictures. Plotly reads a little HTML in its labels, so every name is escaped first.

const data = JSON.parse(document.getElementById("data").textContent);
const nodes = data.names.map((_, node) => node);

const charts = (() => {
  const PRINT_WIDTH = 700;
  const PRINT_HEIGHT = 820;
  const BELOW = 44; // pixels for the time axis
  const { colours } = data;
  const config = {
    displaylogo: false,
    modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
  };
  const symbols = { cross: "x-thin", bar: "line-ns", plus: "cross-thin", in: "arrow", up: "arrow", down: "arrow" };
  const angles = { in: 90, down: 180 };
  const escaped = (text) => text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  const inGroups = (values, size) => Array.from({ length: values.length / size }, (_, at) => values.slice(at * size, (at + 1) * size));
  const places = new Map(data.places.map(([node, x, y]) => [node, [x, y]]));
  const pictures = [];

  function hover(node) {
    const rank = node < data.ranked ? `Rank ${data.rank[node]}: ${data.figure[node]}` : "";
    const time = `${data.when[node]} (${data.timing[node] || "no time"})`;
    const infector = data.parent[node] < 0 ? "" : `${data.shortNames[data.parent[node]]} `;
    const cause = infector + data.infectedBy[node];
    const facts = [data.listed[node] ? "" : "Not listed as a case", rank, time, data.bounds[node], cause && `Infector: ${cause}`];
    return [`<b>${escaped(data.names[node])}</b>`, ...facts.filter(Boolean).map(escaped)].join("<br>");
  }

  function lines(strokes, name, line) {
    const along = (side) => strokes.flatMap((ends) => [ends[side], ends[side + 2], null]);
    return { x: along(0), y: along(1), mode: "lines", hoverinfo: "skip", name: escaped(name), line };
  }

  function markers(chosen, spots, name, marker, texts = chosen.map(hover)) {
    return {
      x: spots.map((spot) => spot[0]),
      y: spots.map((spot) => spot[1]),
      customdata: chosen,
      hovertext: texts,
      hoverinfo: "text",
      mode: "markers",
      name,
      marker,
    };
  }

  function tracesOf(layer) {
    const { kind, name, colour, size, shape } = layer;
    if (kind === "mark") {
      const marker = {
        size,
        symbol: symbols[shape] ?? shape,
        angle: angles[shape] ?? 0,
        standoff: data.standoff[shape] ?? 0,
        color: layer.fill ?? "rgba(0,0,0,0)",
        line: { color: colour, width: layer.edge },
      };
      if (symbols[shape] && !layer.fill) marker.size *= 0.75;
      if (shape === "star") marker.size *= 0.72;
      return [markers(layer.nodes, inGroups(layer.places, 2), name, marker)];
    }
    const strokes = inGroups(layer.places, 4);
    const drawn = lines(strokes, name, { color: colour, width: size, dash: layer.dotted ? "2px,3px" : "solid" });
    if (!layer.notes) return [drawn];
    // Plotly answers only near a point, so a bar gets unseen ones along it.
    const points = strokes.flatMap(([left, y, right], at) => {
      const count = Math.ceil((right - left) / 0.03);
      return Array.from({ length: count }, (_, step) => ({ at, spot: [left + ((step + 0.5) * (right - left)) / count, y] }));
    });
    const texts = points.map(({ at }) => `<b>${escaped(data.names[layer.nodes[at]])}</b><br>${escaped(layer.notes[at])}`);
    const chosen = points.map(({ at }) => layer.nodes[at]);
    return [drawn, markers(chosen, points.map(({ spot }) => spot), "", { size: 1, opacity: 0 }, texts)];
  }

  function annotation({ text, x, y, anchored: [xanchor, xshift], down, bold, boxed }) {
    return {
      x, y, xanchor, xshift, yshift: -down, yanchor: "middle", showarrow: false, borderpad: 0, borderwidth: 0,
      text: bold ? `<b>${escaped(text)}</b>` : escaped(text),
      font: boxed ? { size: 11 } : { size: 10, color: "#444" },
      bgcolor: boxed ? "rgba(255,255,255,0.8)" : "rgba(0,0,0,0)",
    };
  }

  const fitOf = (chart, width) => chart.fits.findLast((fit) => fit.width <= width) ?? chart.fits[0];

  function timeAxis(chart, width) {
    const { ticks } = fitOf(chart, width);
    return {
      title: { text: chart.axisTitle, standoff: 4 },
      tickvals: ticks.map(([x]) => x),
      ticktext: ticks.map(([, text]) => text),
      tickangle: 0,
      ticklabelstandoff: 3,
      tickfont: { size: 11 },
      range: [...chart.span],
      zeroline: false,
    };
  }

  // `layoutFor` is asked again at each new width. The last two traces show the chosen case.
  function draw(id, traces, layoutFor, { choose, spot, arrival } = {}) {
    const element = document.getElementById(id);
    const chosen = [
      lines([], "Chain of the chosen case", { color: "#000", width: 2.5 }),
      markers([], [], "", { size: 21, color: "#000", symbol: "square-open", line: { width: 2 } }),
    ];
    const layout = (width, inPrint) => ({
      width,
      height: 400,
      margin: { l: 8, r: 8, t: 8, b: 8 },
      font: { family: "system-ui, sans-serif", size: 12, color: "#1a1a1a" },
      showlegend: false,
      hovermode: "closest",
      hoverlabel: { bgcolor: "#fff" },
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom", // A finger must scroll.
      ...layoutFor(width, inPrint),
    });
    Plotly.newPlot(element, choose ? [...traces, ...chosen] : traces, layout(element.clientWidth), config);
    if (choose) element.on("plotly_click", (event) => choose(event.points[0].customdata));
    pictures.push({ element, layout, spot, arrival, first: traces.length });
  }

  function drawChart(id, chart, choose) {
    const rule = (y) => ({ type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line: { color: "#bbb", width: 0.7 } });
    const layoutFor = (width, inPrint) => ({
      // Rows have their names beside them, so those charts can shrink to a page.
      height: BELOW + (inPrint && chart.rows.length ? Math.min(chart.height, PRINT_HEIGHT) : chart.height),
      margin: { l: chart.margins[0], r: chart.margins[1], t: 0, b: BELOW },
      xaxis: timeAxis(chart, width),
      yaxis: {
        range: [1, 0],
        showgrid: false,
        ticklabelstandoff: 5,
        zeroline: false,
        tickfont: { size: inPrint && chart.rows.length > 55 ? 9 : 11 },
        tickvals: chart.rows.map(([y]) => y),
        ticktext: chart.rows.map(([, name, bold]) => (bold ? `<b>${escaped(name)}</b>` : escaped(name))),
      },
      shapes: chart.rules.map(rule),
      annotations: fitOf(chart, width).labels.map(annotation),
    });
    const entry = (values, size) => (node) => (values[node * size] === null ? null : values.slice(node * size, (node + 1) * size));
    draw(id, chart.layers.flatMap(tracesOf), layoutFor, { choose, spot: entry(chart.spots, 2), arrival: entry(chart.arrivals, 4) });
  }

  function drawNetwork(choose) {
    if (!places.size) return;
    const spot = (node) => places.get(node);
    const stroke = (from, to) => (spot(from) && spot(to) ? [...spot(from), ...spot(to)] : null);
    const strokes = inGroups(data.links, 2).map((ends) => stroke(...ends)).filter(Boolean);
    const shown = [...places.keys()].sort((one, other) => other - one);
    const weight = shown.map((node) => Math.sqrt(data.probability ? data.probability[node] : data.listed[node] && 1 / data.rank[node]));
    const ticks = data.probability ? ["0", "5%", "25%", "50%", "100%"] : ["", "20th", "4th", "2nd", "1st"];
    const traces = [
      lines(strokes, "", { color: strokes.length > 1500 ? "#ddd" : "#bbb", width: 0.6 }),
      markers(shown, shown.map(spot), "", {
        size: shown.map((node, at) => (places.size > 100 || !data.listed[node] ? 7 : 11) + 14 * weight[at]),
        symbol: shown.map((node) => (data.listed[node] ? "circle" : "diamond")),
        color: weight,
        opacity: 1,
        cmin: 0,
        cmax: 1,
        colorscale: [[0, "#fff7ec"], [0.35, "#fdae6b"], [0.7, "#d55e00"], [1, "#5c2400"]],
        line: { color: "#666", width: 0.7 },
        colorbar: { thickness: 10, len: 0.7, tickvals: [0, 0.05, 0.25, 0.5, 1].map(Math.sqrt), ticktext: ticks },
      }),
    ];
    const [x, y] = spot(0);
    const layoutFor = () => ({
      xaxis: { visible: false },
      yaxis: { visible: false, autorange: "reversed", scaleanchor: "x" },
      annotations: [annotation({ text: data.shortNames[0], x, y, anchored: ["center", 0], down: -21, bold: true, boxed: true })],
    });
    draw("network", traces, layoutFor, { choose, spot, arrival: (node) => stroke(data.parent[node], node) });
  }

  function drawCurve() {
    const { middles, width, observed, inferred } = data.curve;
    const bars = (y, name, marker) => ({ type: "bar", x: middles, y, width: width * 0.9, name, marker, hoverinfo: "y+name" });
    const hatched = { color: "#fff", line: { color: colours.inferred, width: 0.8 }, pattern: { shape: "/", size: 5, fgcolor: colours.inferred, solidity: 0.2 } };
    const tallest = Math.max(...observed.map((count, at) => count + inferred[at]));
    const traces = [bars(observed, "Observed", { color: colours.observed }), bars(inferred, "Inferred", hatched)];
    draw("curve", traces.filter((trace) => trace.y.some(Boolean)), (room) => ({
      barmode: "stack",
      showlegend: true,
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
      margin: { l: 44, r: 8, t: 8, b: BELOW },
      xaxis: { ...timeAxis(data.charts.tree, room - 36), range: [-0.08, 1.07] },
      yaxis: { title: { text: "Cases" }, automargin: true, tickformat: ",d", dtick: tallest < 8 ? 1 : undefined },
    }));
  }

  function mark(chain) {
    for (const { element, spot, arrival, first } of pictures.filter((picture) => picture.spot)) {
      const path = lines(chain.slice(1).map(arrival).filter(Boolean), "");
      const last = chain.slice(-1).filter(spot);
      const chosen = markers(last, last.map(spot));
      Plotly.restyle(element, {
        x: [path.x, chosen.x],
        y: [path.y, chosen.y],
        customdata: [null, chosen.customdata],
        hovertext: [null, chosen.hovertext],
      }, [first, first + 1]);
    }
  }

  const printing = matchMedia("print");
  function fit(inPrint) {
    for (const { element, layout } of pictures) {
      const width = inPrint ? PRINT_WIDTH : element.clientWidth;
      if (width !== element.layout.width) Plotly.react(element, element.data, layout(width, inPrint), config);
    }
  }
  printing.addEventListener("change", (event) => fit(event.matches));
  addEventListener("beforeprint", () => fit(true));
  addEventListener("afterprint", () => fit(false));
  addEventListener("resize", () => fit(printing.matches));

  return {
    mark,
    draw(choose) {
      for (const [id, chart] of Object.entries(data.charts)) drawChart(id, chart, choose);
      drawNetwork(choose);
      drawCurve();
      fit(printing.matches); // A scroll bar may have come with the pictures.
    },
  };
})();
