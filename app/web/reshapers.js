// A code's reshapers, each beside its bound.

import {h, hint, svg} from "./dom.js"
import {number} from "./wording.js"

const MOST_CHAINS = 4

function bar(step, longest) {
  const share = value => `${99 * value / longest}%`
  return svg("svg", {class: `bar${step.x_degree > step.bound ? " over" : ""}`, "aria-hidden": "true"},
    svg("rect", {y: "20%", height: "60%", width: share(step.x_degree)}),
    svg("line", {x1: share(step.bound), x2: share(step.bound), y2: "100%"}))
}

// Neighbours that differ only in η share a row.
function runs(steps) {
  const found = []
  for (const step of steps) {
    const last = found.at(-1)
    if (last?.delta === step.delta && last.x_degree === step.x_degree) last.etas.push(step.eta)
    else found.push({...step, etas: [step.eta]})
  }
  return found
}

const etasOf = ({etas}) => (etas.length > 2 ? [etas[0], "…", etas.at(-1)] : etas).join(", ")

export function reshapers(chains) {
  const tables = chains.slice(0, MOST_CHAINS).flatMap(({purpose, n, steps}) => {
    const longest = Math.max(...steps.flatMap(step => [step.x_degree, step.bound]))
    return [
      h("p", {}, `To ${purpose}, for n = ${number(n)}:`),
      h("table", {},
        h("tr", {}, ["η", "δ", "x-degree", "bound"].map(name => h("th", {scope: "col"}, name)), h("td")),
        runs(steps).map(step => h("tr", {},
          h("td", {}, etasOf(step)),
          [step.delta, step.x_degree, step.bound].map(value => h("td", {}, number(value))),
          h("td", {}, bar(step, longest))))),
    ]
  })
  return [
    hint("A reshaper replaces y^η by a polynomial of y-degree below δ that gives the same codeword. Its bar is its ",
      "x-degree, and the mark is the bound n/δ + 1 that random points meet. Within the bound, encoding is quasi-linear."),
    ...tables,
    chains.length > MOST_CHAINS && hint(`These are the first ${MOST_CHAINS} of ${number(chains.length)} chains.`),
  ]
}
