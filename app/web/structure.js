// The sections that picture a code: its points, monomials, weights and reshapers.

import {action, button, errorLine, fill, h, hint, row, svg, write} from "./dom.js"
import {scatter, weightBars} from "./plots.js"
import {reshapers} from "./reshapers.js"
import {ask, pathOf} from "./service.js"
import {sample} from "./trial.js"
import {codewords, counted, number} from "./wording.js"

const MOST_DOTS = 4096
// The weights are counted unasked only where that takes a moment.
const MOST_BITS_UNASKED = 20
const LONGEST_UNASKED = 512

// It fills itself in when its answer comes. It goes if there is nothing to show, as where a 422 says so.
function loading(title, content) {
  const heading = h("h2", {}, title)
  const section = h("section", {}, heading, hint("Loading…"))
  content()
    .catch(fault => fault.status !== 422 && h("p", {class: "error"}, fault.message))
    .then(nodes => (nodes ? fill(section, heading, nodes) : section.remove()))
  return section
}

function caption(shown, total, noun) {
  if (shown < total) return `A random sample of ${number(shown)} of the ${counted(total, noun)}.`
  return total === 1 ? `The one ${noun}.` : `All ${counted(total, noun)}.`
}

const namesOf = (rows, usual, letter) => rows[0].map((_, i) => (rows[0].length > 2 ? `${letter}${i}` : usual[i]))

// The dots take the marks of their symbols, and one is ringed: that of the position chosen here or in the word.
function linked(dots, positions, points, play) {
  const ring = svg("circle", {class: "ring", r: Number(dots[0].getAttribute("r")) + 3})
  const chosen = h("p", {id: "chosen-point", role: "status"})
  const toWord = button("Show it in the word", play.showSymbol, {class: "small"})
  dots[0].parentNode.append(ring)
  dots.forEach((dot, i) => {
    dot.append(svg("title", {}, `position ${positions[i]}: (${points[positions[i]].join(", ")})`))
    dot.addEventListener("click", () => play.choose(positions[i]))
  })
  play.watch(({position, word, marks}) => {
    const isDamaged = marks.some(Boolean)
    dots.forEach((dot, i) => dot.setAttribute("class", `point ${marks[positions[i]] ?? (isDamaged ? "sound" : "")}`))
    const dot = dots[positions.indexOf(position)]
    ring.setAttribute("visibility", dot ? "visible" : "hidden")
    if (dot) for (const centre of ["cx", "cy"]) ring.setAttribute(centre, dot.getAttribute(centre))
    const symbol = word ? ` Its symbol is ${word[position] ?? "erased"}.` : ""
    write(chosen, `Position ${position} is the point (${points[position].join(", ")}).${symbol}`)
    toWord.hidden = !word
  })
  return [chosen, toWord]
}

// The service's sample does not tell the positions, so a code that can be tried is fetched whole.
async function points(code, play) {
  const all = (await ask(`${pathOf(code)}/points?sample=${play ? 0 : MOST_DOTS}`)).points
  const positions = sample([...all.keys()], MOST_DOTS).sort((a, b) => a - b)
  const note = caption(positions.length, code.length, "point")
  const {node, dots} = scatter(positions.map(i => all[i]), namesOf(all, "xy", "x"), note)
  return [
    node,
    hint(note, " A codeword has a symbol for each. Elements are drawn as their integers.", play && " Press a dot for its position."),
    play && linked(dots, positions, all, play),
  ]
}

async function monomials(code) {
  const rows = (await ask(`${pathOf(code)}/monomials?sample=${MOST_DOTS}`)).monomials
  const note = caption(rows.length, code.message_length, "monomial")
  const meaning = [" A dot is x^i.", " A dot is x^i y^j."][rows[0].length - 1] ?? " A dot is x0^e0 x1^e1 and so on."
  return [scatter(rows, namesOf(rows, "ij", "e"), note).node, hint(note, meaning)]
}

async function chains(code) {
  const found = (await ask(`${pathOf(code)}/reshapers`)).chains.filter(chain => chain.steps.length)
  return found.length > 0 && reshapers(found)
}

function weights(code, isStored) {
  const line = errorLine("error-weights")
  const drawing = h("div")
  const distance = h("p", {id: "true-distance", role: "status"})
  const bar = h("progress", {"aria-label": "Searching", hidden: true})
  // The service ends a search that nobody waits for.
  const leaving = new AbortController()
  addEventListener("hashchange", () => leaving.abort(), {once: true})
  let searches = 0

  async function searched(route) {
    bar.hidden = !++searches
    try {
      return await ask(`${pathOf(code)}/${route}`, undefined, {signal: leaving.signal})
    } finally {
      bar.hidden = !--searches
    }
  }

  const count = action("Count the weights", line, async () => {
    const counts = (await searched("weight-distribution")).weights
    const lightest = counts.findIndex((amount, weight) => weight > 0 && `${amount}` !== "0")
    fill(drawing, weightBars(counts))
    if (lightest > 0) write(distance, `The true distance is ${number(lightest)}, the weight of ${codewords(counts[lightest])}.`)
    buttons.remove()
  })
  const search = action("Find the true distance", line, async () => {
    write(distance, `The true distance is ${number((await searched("minimum-distance")).minimum_distance)}.`)
    search.remove()
  })
  const buttons = row(count, !code.exact_distance && search)
  // A count goes through the code or its dual, whichever has fewer words.
  const bits = Math.min(code.message_length, Math.abs(code.length - code.message_length)) * Math.log2(code.field.order)
  if (isStored || (bits <= MOST_BITS_UNASKED && code.length <= LONGEST_UNASKED)) count.click()
  return h("section", {id: "weights"}, h("h2", {}, "Weights"), drawing, distance,
    hint("A codeword's weight is the number of its symbols that are not 0. The least above 0 is the true distance."),
    buttons, bar, line)
}

// `play` is the playground, or null.
export function structure(code, play, hasStoredWeights) {
  return [
    h("div", {class: "pair"}, loading("Points", () => points(code, play)), loading("Monomials", () => monomials(code))),
    weights(code, hasStoredWeights),
    loading("Reshapers", () => chains(code)),
  ]
}
