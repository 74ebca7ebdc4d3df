// Encode a message, damage the codeword, and decode it.

import {action, brief, counted, errorLine, h, hint, number} from "./dom.js"
import {cell, list} from "./pasted.js"
import {ask} from "./service.js"
import {operating, snippetPanel} from "./snippets.js"

const LONGEST = 1 << 17
const LEGEND = ["wrong", "erased", "mended"]

function randomBelow(bound) {
  const words = crypto.getRandomValues(new Uint32Array(bound.toString(16).length / 8 + 3))
  return words.reduce((sum, word) => (sum << 32n) + BigInt(word), 0n) % bound
}

function shuffled(items) {
  return items.map(item => [Math.random(), item]).sort((a, b) => a[0] - b[0]).map(([, item]) => item)
}

// The symbols as buttons, a page at a time. They are one stop for Tab, and the arrow keys move among them.
function symbolGrid(length, isWide, look, press) {
  const page = isWide ? 64 : 256
  let current = 0
  const cells = h("div", {class: isWide ? "symbols wide" : "symbols", role: "group", "aria-label": "The word's symbols", onkeydown: move})
  const range = h("span", {class: "hint"})
  const turn = (label, step) => h("button", {type: "button", onclick: () => go(current + step)}, label)
  const pager = length > page && h("div", {class: "row"}, turn("Earlier", -page), turn("Later", page), range)

  function go(position, focus = false) {
    current = Math.min(Math.max(position, 0), length - 1)
    const first = current - current % page, count = Math.min(page, length - first)
    cells.replaceChildren(...Array.from({length: count}, (_, i) => button(first + i)))
    range.textContent = `Positions ${number(first)} to ${number(first + count - 1)} of ${number(length)}`
    if (focus) cells.children[current - first].focus()
  }

  function button(position) {
    const {value, state} = look(position), label = `position ${position}: ${[value, state].filter(part => part != null).join(", ")}`
    const attributes = {type: "button", class: `symbol ${state ?? ""}`, title: label, "aria-label": label}
    return h("button", {...attributes, tabindex: position === current ? 0 : -1, onclick() {
      press(position)
      go(position, true)
    }}, brief(value ?? "?"))
  }

  function move(event) {
    const across = [...cells.children].filter(child => child.offsetTop === cells.firstChild.offsetTop).length
    const step = {ArrowLeft: -1, ArrowRight: 1, ArrowUp: -across, ArrowDown: across, Home: -length, End: length}[event.key]
    if (!step) return
    event.preventDefault()
    go(current + step, true)
  }

  return {nodes: [cells, pager], draw: () => go(current)}
}

export function playground(code) {
  const {id, length: n, message_length: k, designed_distance: distance} = code, order = BigInt(code.field.order)
  if (Math.max(n, k) > LONGEST) {
    return [h("section", {}, h("h2", {}, "Try it"), hint(`This page takes words of up to ${number(LONGEST)} symbols. For longer ones, use `,
      h("code", {}, `planecode encode ${id.slice(0, 8)}`), "."))]
  }
  const operation = distance === null ? "recover" : "decode", snippets = snippetPanel()
  const randomMessage = () => Array.from({length: k}, () => randomBelow(order)).join(", ")
  const message = h("textarea", {id: "message", rows: 2, spellcheck: "false", "aria-describedby": "message-error"}, randomMessage())
  const [encodeLine, damageLine, decodeLine] = [errorLine("message-error"), errorLine(), errorLine()]
  const tally = h("p", {role: "status"}), verdict = h("p", {id: "verdict", role: "status"})
  const bearable = distance === null ? Math.max(n - k, 0) >> 1 : (distance - 1) >> 1
  const amount = h("input", {type: "number", min: 1, max: n, value: Math.max(bearable, 1), "aria-label": "How many symbols to damage"})
  let sent, word, mended

  const stateOf = i => (mended.has(i) ? "mended" : word[i] === null ? "erased" : word[i] !== sent[i] ? "wrong" : null)
  const another = symbol => cell(`${(BigInt(symbol) + 1n + randomBelow(order - 1n)) % order}`)
  const grid = symbolGrid(n, order > 10000n, i => ({value: word[i], state: stateOf(i)}), i => change(() => {
    word[i] = word[i] === null ? sent[i] : word[i] === sent[i] ? another(sent[i]) : null
  }))

  function change(edit) {
    mended = new Set()
    edit()
    const erasures = word.filter(symbol => symbol === null).length
    const errors = word.filter((symbol, i) => symbol !== sent[i]).length - erasures, weight = 2 * errors + erasures
    const outlook = distance === null ? "This code has no designed distance, so it mends erasures only."
      : `2 × ${errors} + ${erasures} is ${weight < distance ? "" : "not "}below the designed distance, ${distance}.`
    tally.textContent = weight ? `${counted(errors, "error")} and ${counted(erasures, "erasure")}. ${outlook}` : "The word is whole."
    verdict.textContent = decodeLine.textContent = ""
    grid.draw()
  }

  const damage = (label, damaged) => action(label, damageLine, () => change(() => {
    const sound = [...word.keys()].filter(i => word[i] === sent[i]), count = amount.valueAsNumber
    if (!(Number.isInteger(count) && count >= 1 && count <= sound.length)) throw new Error(`Give a number from 1 to ${sound.length}, the symbols that are still sound.`)
    for (const i of shuffled(sound).slice(0, count)) word[i] = damaged(sent[i])
  }))

  const encoded = async row => (await ask(`v1/encoders/${id}/encode`, {messages: [row]})).codewords[0]

  async function encode() {
    const row = list(message.value)
    snippets.show(operating(id, "encode", "messages", row))
    sent = await encoded(row)
    later.hidden = false
    change(() => { word = [...sent] })
  }

  async function decode() {
    const received = [...word]
    snippets.show(operating(id, operation, "words", received))
    const [found] = (await ask(`v1/encoders/${id}/${operation}`, {words: [received]})).messages
    if (found === null) throw new Error("Not decoded: no codeword is near enough, and Planecode does not guess.")
    const codeword = await encoded(found), isSent = codeword.every((symbol, i) => symbol === sent[i])
    change(() => {
      word = codeword
      mended = new Set([...word.keys()].filter(i => word[i] !== received[i]))
    })
    verdict.textContent = isSent
      ? `Mended ${counted(mended.size, "symbol")}. The message is back: ${brief(found.join(", "), 120)}`
      : `The damage brought the word near another codeword, whose message is ${brief(found.join(", "), 120)}`
  }

  const later = h("div", {hidden: true},
    h("section", {}, h("h2", {}, "2. Damage the codeword"),
      hint("Press a symbol once to make it wrong, and again to erase it. Or damage some at random:"),
      h("div", {class: "row"}, amount, damage("Add errors", another), damage("Erase", () => null),
        action("Undo all", damageLine, () => change(() => { word = [...sent] }))),
      damageLine, grid.nodes,
      h("div", {class: "row", "aria-hidden": "true"}, hint("Marks:"), LEGEND.map(state => h("span", {class: `symbol ${state}`}, state))),
      tally,
      h("h2", {}, "3. Get the message back"), action("Decode", decodeLine, decode, {class: "primary"}), verdict, decodeLine))

  snippets.show(operating(id, "encode", "messages", list(message.value)))
  return [
    h("section", {}, h("h2", {}, h("label", {for: "message"}, "1. Encode a message")),
      hint(`${counted(k, "symbol")}, each from 0 to ${brief(order - 1n, 24)}.`), message, encodeLine,
      h("div", {class: "row"}, action("Encode", encodeLine, encode, {class: "primary"}),
        action("Another at random", encodeLine, () => { message.value = randomMessage() }))),
    later,
    snippets.node,
  ]
}
