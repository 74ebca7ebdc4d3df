// A code's points, monomials and reshapers, drawn.

import {brief, counted, h, hint, number, svg} from "./dom.js"

export const MOST_DOTS = 4096
const SIDE = 256, LEFT = 52, TOP = 8
const MOST_CHAINS = 4

// The first two entries of each row, on axes from 0 to `tops`.
export function scatter(rows, tops, names, label) {
  const along = (value, axis) => Number((BigInt(value) * 2n + 1n) * 100000n / (BigInt(tops[axis]) + 1n)) / 200000 * SIDE
  const isLine = rows[0].length === 1, height = isLine ? 24 : SIDE
  const dots = rows.map(([x, y]) => `M${LEFT + along(x, 0)} ${TOP + (isLine ? height / 2 : SIDE - along(y, 1))}h0`)
  const spacing = SIDE / Math.min(Math.max(...tops.map(Number)) + 1, isLine ? rows.length : 2 * Math.sqrt(rows.length))
  const text = (x, y, anchor, words) => svg("text", {x, y, "text-anchor": anchor}, words)
  const tick = top => (top > 999999 ? Number(top).toPrecision(2).replace("+", "") : `${top}`).replace("Infinity", "q − 1")
  const labels = axis => (Number(tops[axis])
    ? [[along(0, axis), "0"], [SIDE / 2, names[axis]], [along(tops[axis], axis), tick(tops[axis])]]
    : [[SIDE / 2, `${names[axis]} = 0`]])
  const below = TOP + height + 15
  return svg("svg", {class: "plot", viewBox: `0 0 ${LEFT + SIDE + 8} ${below + 5}`, role: "img", "aria-label": label},
    svg("rect", {class: "frame", x: LEFT - 2, y: TOP - 2, width: SIDE + 4, height: height + 4}),
    svg("path", {class: "dots", d: dots.join(""), "stroke-width": Math.min(Math.max(0.7 * spacing, 2), 10)}),
    labels(0).map(([at, words]) => text(LEFT + at, below, words.length > 2 ? "end" : "middle", words)),
    !isLine && labels(1).map(([at, words]) => text(LEFT - 7, TOP + SIDE + 4 - at, "end", words)))
}

export function caption(rows, total, noun) {
  const shown = rows.length < total ? `A random sample of ${number(rows.length)} of the ${counted(total, noun)}.` : `All ${counted(total, noun)}.`
  return shown + (rows[0].length > 2 ? ` Only the first two of ${rows[0].length} variables are drawn, so dots overlap.` : "")
}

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
          [step.delta, step.x_degree, step.bound].map(value => h("td", {}, brief(number(value)))),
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
