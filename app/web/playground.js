// Encode a message, damage the codeword, and decode it.

import {selectRow} from "./boxes.js"
import {PLAIN_TEXT, button, copyButton, errorLine, h, hint, noteLine, row, write} from "./dom.js"
import {read} from "./service.js"
import {operating, snippetPanel} from "./snippets.js"
import {Store, faultAt} from "./state.js"
import {symbolGrid} from "./symbols.js"
import {
  anotherSymbol, encoded, marksOf, operationFor, outcomeOf, outlook, randomMessage, sample, shownWord, verdict,
} from "./trial.js"
import {brief, counted, number} from "./wording.js"

const LONGEST = 1 << 17
const MARKS = ["wrong", "erased", "mended", "spoiled"]
const NOT_ENCODED = {sent: null, word: null, outcome: null}

export const isPlayable = code => Math.max(code.length, code.message_length) <= LONGEST

export function tooLongToPlay(code) {
  return h("section", {}, h("h2", {}, "Try it"),
    hint(`This page takes words of up to ${number(LONGEST)} symbols. For longer ones, use `,
      h("code", {}, `planecode encode ${code.id.slice(0, 8)}`), "."))
}

async function readMessage(code, {text, hex}) {
  const {order, modulus} = code.field
  const field = modulus ? {order, modulus} : order
  const {value, notes} = await read(text, "messages", {field, hex, width: code.message_length})
  if (value.length !== 1) throw new Error(`This box takes one message, but holds ${number(value.length)}.`)
  return {message: value[0], notes}
}

// Beside its nodes it has `watch` and `choose`, by which a picture follows the word and picks a position of it.
export function playground(code) {
  const {length: n, message_length: k, designed_distance: distance} = code
  const order = BigInt(code.field.order)
  const store = new Store({...NOT_ENCODED, ...atRandom(), position: 0}, render)
  const choose = position => store.amend({position})
  let watcher = () => {}

  const snippets = snippetPanel()
  const grid = symbolGrid(n, `${order - 1n}`.length, choose, pressSymbol)
  const input = h("textarea", {id: "message", rows: 2, ...PLAIN_TEXT, "aria-describedby": "error-encode", oninput: type})
  const hex = h("input", {id: "hex", type: "checkbox", oninput: type})
  const notes = noteLine("notes-message")
  const lines = {encode: errorLine("error-encode"), damage: errorLine("error-damage"), decode: errorLine("error-decode")}
  const buttons = {encode: button("Encode", encode, {class: "primary"}), decode: button("Decode", decode, {class: "primary"})}
  const bearable = distance === null ? Math.max(n - k, 0) >> 1 : (distance - 1) >> 1
  const amount = h("input", {id: "amount", type: "number", min: 1, max: n, value: Math.max(bearable, 1),
    "aria-label": "How many symbols to damage", oninput: () => store.amend({fault: null})})
  const tally = h("p", {id: "tally", role: "status"})
  const judgement = h("p", {id: "verdict", role: "status"})
  const found = h("pre", {id: "found", tabindex: 0})
  const mended = h("p", {id: "mended", class: "hint positions"})
  const result = h("div", {}, found, row(copyButton("Copy the message", () => found.textContent)), mended)
  const later = h("section", {}, h("h2", {}, "2. Damage the codeword"),
    hint("Press a symbol once to make it wrong, and again to erase it. Or damage some at random:"),
    row(amount,
      button("Add errors", () => damage(symbol => anotherSymbol(symbol, order))),
      button("Erase", () => damage(() => null)),
      button("Undo all", () => store.edit({word: store.state.sent, outcome: null})),
      copyButton("Copy the word", () => shownWord(store.state).map(symbol => symbol ?? "?").join(", "))),
    lines.damage, grid.nodes,
    h("div", {class: "row", "aria-hidden": "true"}, hint("Marks:"), MARKS.map(mark => h("span", {class: `symbol ${mark}`}, mark))),
    tally,
    h("h2", {}, "3. Get the message back"), buttons.decode, lines.decode, judgement, result)

  function render(state) {
    const {message, sent, word, outcome} = state
    const marks = sent ? marksOf(state) : []
    if (input.value !== state.text) input.value = state.text
    hex.checked = state.hex
    input.ariaInvalid = faultAt(state, "encode") ? "true" : null
    write(notes, state.notes.join("\n"))
    for (const [place, line] of Object.entries(lines)) write(line, faultAt(state, place))
    for (const [place, node] of Object.entries(buttons)) node.ariaDisabled = state.busy === place ? "true" : null
    later.hidden = !sent
    result.hidden = !outcome
    if (sent) grid.show(shownWord(state), marks, state.position)
    const positions = [...marks.keys()].filter(i => marks[i] === "mended")
    write(tally, sent ? `${outcome ? "Before decoding: " : ""}${outlook(code, state)}` : "")
    write(judgement, outcome ? verdict(marks) : "")
    write(found, outcome?.message.join(", ") ?? "")
    write(mended, positions.length ? `Mended positions: ${positions.join(", ")}` : "")
    if (sent && (word !== sent || outcome)) snippets.show(operating(code, operationFor(code, word), word))
    else snippets.show(message && operating(code, "encode", message), state.unreadable || faultAt(state, "encode"))
    watcher({position: state.position, word: shownWord(state), marks})
  }

  function atRandom() {
    const message = randomMessage(k, order)
    return {text: message.join(", "), hex: false, message, notes: [], unreadable: ""}
  }

  function type() {
    store.edit({...NOT_ENCODED, text: input.value, hex: hex.checked, message: null, notes: [], unreadable: ""})
    store.afterPause(state => readMessage(code, state), fault => ({unreadable: fault.message}))
  }

  async function encode() {
    await store.attempt("encode", async state => {
      const {message, notes} = state.message ? state : await readMessage(code, state)
      const sent = await encoded(code, message)
      return {message, notes, sent, word: sent, outcome: null}
    })
    if (faultAt(store.state, "encode")) selectRow(input, store.state.fault.row)
  }

  function decode() {
    store.attempt("decode", async ({word}) => ({outcome: await outcomeOf(code, word)}))
  }

  // From right to wrong, to erased, and back.
  function pressSymbol(position) {
    const word = shownWord(store.state)
    const right = store.state.sent[position]
    const next = word[position] === null ? right : word[position] === right ? anotherSymbol(right, order) : null
    store.edit({word: word.with(position, next), outcome: null, position})
  }

  function damage(damaged) {
    const word = [...shownWord(store.state)]
    const sound = [...word.keys()].filter(i => word[i] === store.state.sent[i])
    const count = amount.valueAsNumber
    if (!(Number.isInteger(count) && count >= 1 && count <= sound.length)) {
      const message = sound.length
        ? `Give a whole number of at least 1. The word has ${counted(sound.length, "sound symbol")} left.`
        : "No sound symbol is left to damage."
      store.amend({fault: {place: "damage", message}})
      return
    }
    for (const i of sample(sound, count)) word[i] = damaged(word[i])
    store.edit({word, outcome: null})
  }

  function watch(follow) {
    watcher = follow
    render(store.state)
  }

  render(store.state)
  const first = h("section", {}, h("h2", {}, h("label", {for: "message"}, "1. Encode a message")),
    hint(`${counted(k, "symbol")}, ${k > 1 ? "each " : ""}from 0 to ${brief(order - 1n, 24)}.`), input, lines.encode, notes,
    row(buttons.encode, button("Another at random", () => store.edit({...NOT_ENCODED, ...atRandom()})),
      h("label", {}, hex, " hex")))
  return {nodes: [first, later], snippets: snippets.node, watch, choose, showSymbol: grid.focus}
}
