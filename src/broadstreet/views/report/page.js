"use strict";
// The ranking and the chosen case's evidence. Names enter the page only as text nodes.

(() => {
  const PAGE = 15;
  const MOST_LISTED = 200;
  const WORTH_NAMING = 0.01;
  const byId = (id) => document.getElementById(id);
  const cases = nodes.slice(0, data.ranked);
  const hasClusters = Boolean(document.querySelector("th[data-sort=cluster]"));
  const state = { query: "", sort: "rank", descending: false, page: 0, chosen: 0 };

  const contacts = nodes.map(() => new Set());
  for (let at = 0; at < data.links.length; at += 2) {
    contacts[data.links[at]].add(data.links[at + 1]);
    contacts[data.links[at + 1]].add(data.links[at]);
  }

  const transmissions = data.transmissions.map(([infector, node, chance, sure, met]) => ({ infector, node, chance, sure, met }));
  const likeliest = (test) => transmissions.filter(test).sort((one, other) => other.chance - one.chance);

  function element(tag, attributes, ...children) {
    const made = document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.append(...children);
    return made;
  }

  const caseButton = (node) => element("button", { type: "button", class: "case", "data-node": node, title: data.names[node] }, data.names[node]);
  const bracketed = (text) => (text ? ` (${text})` : "");
  const infector = (node) => [...(data.parent[node] < 0 ? [] : [caseButton(data.parent[node]), " "]), data.infectedBy[node]];
  const unlisted = (node) => (data.listed[node] ? "" : element("small", {}, " (not listed)"));
  // A browser would break a date at its hyphens.
  const unbroken = (text) => text.split(/(\d{4}-\d\d-\d\d(?: \d\d:\d\d:\d\d)?\S*|\S+-\S+)/).map((piece, at) => (at % 2 ? element("span", { class: "whole" }, piece) : piece));

  function time(node, how = data.how[node]) {
    const style = data.observed[node] ? {} : { class: "inferred" };
    return element("span", style, ...unbroken(data.when[node]), element("small", {}, ...unbroken(bracketed(how))));
  }

  const alphabet = new Intl.Collator("en", { numeric: true });
  const byTime = (one, other) => data.x[one] - data.x[other];
  const score = (node) => (data.figure[node] === "none" ? 1e300 : Number(data.figure[node]));
  const orders = {
    rank: (one, other) => one - other,
    figure: (one, other) => (data.probability ? other - one : score(one) - score(other)),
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
      cell({}, caseButton(node), unlisted(node)),
      number(data.figure[node]),
      cell({}, time(node)),
      cell({}, ...infector(node)),
      ...(hasClusters ? [number(data.cluster[node] ?? "")] : []),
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

  function listing(id, title, items, count = items.length) {
    const shown = items.slice(0, MOST_LISTED).map((parts) => element("li", {}, ...parts));
    if (items.length > MOST_LISTED) shown.push(element("li", {}, `and ${items.length - MOST_LISTED} more`));
    return items.length ? [element("h3", {}, title + bracketed(count)), element("ul", { id }, ...shown)] : [];
  }

  const linkTo = (other, { sure, met }) => [caseButton(other), unlisted(other), sure && `: ${sure}`, element("small", {}, ...unbroken(met && `; ${met}`))];

  // Every way that a node may have been infected, the likeliest first. Long shots go unnamed.
  function causes(node) {
    if (!data.inTree[node]) return [];
    const links = likeliest((link) => link.node === node);
    const named = links.filter((link) => link.chance >= WORTH_NAMING || link.infector === data.parent[node]);
    const others = [["someone outside", data.outside[node]], ["an unknown contact", data.unknownContact[node]]];
    const ways = [
      ...named.map((link) => [link.chance, linkTo(link.infector, link)]),
      ...others.filter(([, sure]) => sure).map(([name, sure]) => [parseFloat(sure.replace(">", "")) / 100, [`${name}: ${sure}`]]),
    ].sort((one, other) => other[0] - one[0]).map(([, parts]) => parts);
    const rest = links.length - named.length;
    return rest ? [...ways, [rest > 1 ? `${rest} others: under 1% each` : "1 other: under 1%"]] : ways;
  }

  function facts(node) {
    const figure = data.probability ? "Probability of being the source" : "Score";
    const infected = data.infected[node] && `, but infected with a probability of ${data.infected[node]}`;
    return [
      node < data.ranked && [`Rank ${data.rank[node]}. ${figure}: ${data.figure[node]}.`],
      !data.listed[node] && [`Not listed as a case${infected}.`],
      (data.listed[node] || data.how[node]) && [data.infection[node] ? "Onset: " : "Time: ", time(node, data.timing[node])],
      data.typo[node] && [`Probability that this is mistyped: ${data.typo[node]}.`],
      data.infection[node] && ["Infection: ", ...unbroken(data.infection[node])],
      data.bounds[node] && ["On record: ", ...unbroken(data.bounds[node])],
    ].filter(Boolean).map((parts) => element("p", {}, ...parts));
  }

  function choose(node) {
    state.chosen = node;
    const chain = [node];
    while (data.parent[chain[0]] >= 0) chain.unshift(data.parent[chain[0]]);
    const steps = chain.flatMap((step, at) => [at ? " → " : "", caseButton(step)]);
    const met = [...contacts[node]].filter((other) => data.listed[other]).sort(byTime);
    byId("evidence").replaceChildren(
      element("h2", {}, "Evidence for ", data.names[node]),
      ...facts(node),
      ...(chain.length > 1 ? [element("p", { id: "chain" }, "Likeliest chain: ", ...steps)] : []),
      ...listing("infectors", "Possible infectors", causes(node), 0),
      ...listing("infectees", "Possible infectees", likeliest((link) => link.infector === node).map((link) => linkTo(link.node, link))),
      ...listing("contacts", "Contacts among the cases", met.map((other) => [caseButton(other), ": ", time(other)])),
    );
    // The panel may be out of sight of the picture that was clicked.
    for (const caption of document.querySelectorAll(".chosen")) {
      const ways = causes(node).slice(0, 3).flatMap((parts, at) => [at ? " · " : ", infected by ", ...parts]);
      caption.replaceChildren(element("strong", {}, "Chosen: "), caseButton(node), unlisted(node), ...ways);
    }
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
