"use strict";
// The ranking and the chosen case's evidence. Names enter the page only as text nodes.

(() => {
  const PAGE = 15;
  const MOST_LISTED = 200;
  const byId = (id) => document.getElementById(id);
  const cases = nodes.slice(0, data.cases);
  const state = { query: "", sort: "rank", descending: false, page: 0, chosen: 0 };

  const contacts = nodes.map(() => new Set());
  for (let at = 0; at < data.links.length; at += 2) {
    contacts[data.links[at]].add(data.links[at + 1]);
    contacts[data.links[at + 1]].add(data.links[at]);
  }

  function element(tag, attributes, ...children) {
    const made = document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.append(...children);
    return made;
  }

  const caseButton = (node) => element("button", { type: "button", class: "case", "data-node": node }, data.names[node]);
  const bracketed = (text) => (text ? ` (${text})` : "");
  const infector = (node) => (data.parent[node] < 0 ? [] : [caseButton(data.parent[node]), bracketed(data.infectorChance[node])]);

  function time(node, inFull) {
    const how = inFull ? data.timing[node] : data.timing[node].split(",")[0];
    return element("span", data.observed[node] ? {} : { class: "inferred" }, data.when[node], element("small", {}, bracketed(how)));
  }

  const alphabet = new Intl.Collator("en", { numeric: true });
  const byTime = (one, other) => data.x[one] - data.x[other];
  const orders = {
    rank: (one, other) => one - other,
    figure: (one, other) => (data.probability ? other - one : (data.figure[one] || 1e300) - (data.figure[other] || 1e300)),
    name: (one, other) => alphabet.compare(data.names[one], data.names[other]),
    time: byTime,
    infector: (one, other) => alphabet.compare(data.names[data.parent[one]] ?? "", data.names[data.parent[other]] ?? ""),
    cluster: (one, other) => data.cluster[one] - data.cluster[other],
  };

  function row(node) {
    const cell = (attributes, ...children) => element("td", attributes, ...children);
    const number = (text) => cell({ class: "number" }, String(text));
    return element(
      "tr",
      { "data-row": node, ...(node < data.candidates && { class: "candidate" }), ...(node === state.chosen && { "aria-current": "true" }) },
      number(data.rank[node]),
      cell({}, caseButton(node)),
      number(data.figure[node]),
      cell({}, time(node, false)),
      cell({}, ...infector(node)),
      number(data.cluster[node]),
    );
  }

  function showRanking() {
    const sign = state.descending ? -1 : 1;
    const found = cases
      .filter((node) => data.names[node].toLowerCase().includes(state.query))
      .sort((one, other) => sign * orders[state.sort](one, other) || one - other);
    const first = state.page * PAGE;
    const page = found.slice(first, first + PAGE);
    byId("ranking").tBodies[0].replaceChildren(...page.map(row));
    byId("shown").textContent = found.length ? `${first + 1} to ${first + page.length} of ${found.length.toLocaleString("en")}` : "No case matches";
    byId("previous").disabled = first === 0;
    byId("next").disabled = first + PAGE >= found.length;
    for (const heading of document.querySelectorAll("th[data-sort]")) {
      heading.removeAttribute("aria-sort");
      if (heading.dataset.sort === state.sort) heading.setAttribute("aria-sort", state.descending ? "descending" : "ascending");
    }
  }

  function listing(title, members, after) {
    const items = members.sort(byTime).slice(0, MOST_LISTED).map((node) => element("li", {}, caseButton(node), ": ", time(node, false), after(node)));
    if (members.length > MOST_LISTED) items.push(element("li", {}, `and ${members.length - MOST_LISTED} later ones`));
    return [element("h3", {}, `${title} (${members.length})`), element("ul", {}, ...items)];
  }

  function choose(node) {
    state.chosen = node;
    const chain = [node];
    while (data.parent[chain[0]] >= 0) chain.unshift(data.parent[chain[0]]);
    const standing = node < data.cases
      ? `Rank ${data.rank[node]}. ${data.probability ? "Probability of being the source" : "Score"}: ${data.figure[node] || "none"}.`
      : "Not listed as a case, but the likeliest tree runs through it.";
    const infectees = nodes.filter((other) => data.parent[other] === node);
    byId("evidence").replaceChildren(
      element("h2", {}, "Evidence for ", data.names[node]),
      element("p", {}, standing),
      element("p", {}, "Time: ", time(node, true)),
      element("p", {}, "Likely infector: ", ...(chain.length > 1 ? infector(node) : ["none in this tree"])),
      element("p", { id: "chain" }, "Chain: ", ...chain.flatMap((step, at) => [at ? " → " : "", caseButton(step)])),
      ...listing("Contacts among the cases", [...contacts[node]], () => ""),
      ...listing("Likely infectees", infectees, (other) => (data.infectorChance[other] ? `, ${data.infectorChance[other]}` : "")),
    );
    for (const line of byId("ranking").tBodies[0].rows) {
      line.removeAttribute("aria-current");
      if (Number(line.dataset.row) === node) line.setAttribute("aria-current", "true");
    }
    charts.mark(chain);
  }

  function update(changes) {
    Object.assign(state, changes);
    showRanking();
  }

  document.addEventListener("click", (event) => {
    const button = event.target.closest("button");
    const sort = button?.closest("th")?.dataset.sort;
    if (sort) update({ sort, page: 0, descending: sort === state.sort && !state.descending });
    if (!button?.dataset.node) return;
    const inRanking = button.closest("#ranking");
    choose(Number(button.dataset.node));
    if (!inRanking) byId("evidence").focus();
  });
  byId("search").addEventListener("input", (event) => update({ query: event.target.value.trim().toLowerCase(), page: 0 }));
  byId("previous").addEventListener("click", () => update({ page: state.page - 1 }));
  byId("next").addEventListener("click", () => update({ page: state.page + 1 }));

  charts.draw(choose);
  showRanking();
  choose(0);
})();
