// The form for a new code, made from the kinds' declarations.

import {action, errorLine, h, hint} from "./dom.js"
import {READERS, cell, written} from "./pasted.js"
import {ask} from "./service.js"
import {registering, snippetPanel} from "./snippets.js"

const FIELD = [
  {name: "field", form: "order", needed: true, meaning: "Its number of elements, such as 257 or 2^8, or a name such as babybear."},
  {name: "modulus", form: "element", meaning: "Of an extension field, such as t^4 + t + 1. By default Conway's polynomial."},
]
const LISTS = {
  points: "Paste them, or drop a CSV file here.",
  exponents: "A pair a line.",
  matrix: "A row a line.",
  axis: 'Such as 1, 4, 9 or 0..255 or {"roots_of_unity": 16}.',
  elements: "Such as 1, 4, 9.",
}

function control({name, form, choices}, value) {
  const attributes = {id: `member-${name}`, name, "aria-describedby": `error-${name}`}
  if (choices) return h("select", attributes, choices.map(choice => h("option", {selected: choice === value}, choice)))
  if (form === "switch") return h("input", {...attributes, type: "checkbox", checked: value === true})
  const plain = {...attributes, spellcheck: "false", autocapitalize: "off"}
  if (form in LISTS) return h("textarea", {...plain, rows: form === "points" ? 6 : 2}, written(value))
  return h("input", {...plain, type: "text", value: written(value)})
}

function filePicker(input, line) {
  async function take([file]) {
    if (!file) return
    const bytes = new Uint8Array(await file.arrayBuffer())
    const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8"
    try {
      input.value = new TextDecoder(encoding, {fatal: true}).decode(bytes)
      input.dispatchEvent(new Event("input", {bubbles: true}))
    } catch {
      line.textContent = `${file.name} is not text: save it as CSV.`
    }
  }
  input.addEventListener("dragover", event => event.preventDefault())
  input.addEventListener("drop", event => {
    if (!event.dataTransfer.files.length) return
    event.preventDefault()
    take(event.dataTransfer.files)
  })
  return h("input", {type: "file", "aria-label": "Read the points from a file", onchange: event => take(event.target.files)})
}

function entry(member, value) {
  const input = control(member, value), line = errorLine(`error-${member.name}`)
  const instead = member.instead?.length && `or ${member.instead.join(" and ")}`
  const note = instead || (!member.needed && member.form !== "switch" && "optional")
  const title = [member.name, note && h("span", {class: "hint"}, ` (${note})`)]
  const node = h("div", {class: "member"},
    member.form === "switch" ? h("label", {}, input, " ", title) : [h("label", {for: input.id}, title), input],
    hint([member.meaning, LISTS[member.form]].filter(Boolean).join(" ")),
    member.form === "points" && filePicker(input, line),
    line)

  function read() {
    if (member.form === "switch") return input.checked || undefined
    if (!input.value.trim() || (member.choices && input.value === member.choices[0])) return undefined
    return (READERS[member.form] ?? (text => cell(text.trim())))(input.value)
  }

  function blame(message) {
    line.textContent = message
    input.ariaInvalid = message ? "true" : null
    if (!message) return
    node.closest("details")?.setAttribute("open", "")
    input.focus()
  }

  return {name: member.name, node, read, blame}
}

// The member that an error names first is its cause.
function culprit(entries, message) {
  const names = message.replace("field.modulus", "modulus").match(/\w+/g) ?? []
  return names.map(name => entries.find(member => member.name === name)).find(Boolean)
}

function readBody(kind, entries) {
  const body = {kind}
  for (const member of entries) {
    try {
      if (member.read() !== undefined) body[member.name] = member.read()
    } catch (fault) {
      throw new Error(`${member.name}: ${fault.message}`)
    }
  }
  const {modulus, ...rest} = body
  return modulus === undefined ? rest : {...rest, field: {order: body.field, modulus}}
}

export async function registerView() {
  const {kinds, options} = await ask("v1/kinds")
  const members = h("div"), line = errorLine(), example = hint(), snippets = snippetPanel()
  const choice = h("select", {id: "kind", onchange: choose}, kinds.map(({kind}) => h("option", {selected: kind === "hermitian"}, kind)))
  let entries

  function choose() {
    const kind = kinds.find(({kind}) => kind === choice.value)
    entries = [FIELD[0], ...kind.members, FIELD[1], ...options].map(member => entry(member, kind.example[member.name]))
    const isUsual = ({name}) => name === "field" || name === "systematic" || kind.members.some(member => member.name === name)
    const nodes = usual => entries.filter(member => isUsual(member) === usual).map(member => member.node)
    const rare = h("details", {open: options.some(({name}) => name in kind.example && name !== "systematic")},
      h("summary", {}, "More options"), h("div", {class: "pair"}, nodes(false)))
    members.replaceChildren(h("div", {class: "pair"}, nodes(true)), rare)
    example.textContent = `The form holds an example. ${kind.summary.split(": the encoder")[0]}.`
    preview()
  }

  function preview() {
    try {
      snippets.show(registering(readBody(choice.value, entries)))
    } catch {
      // Half-typed input is reported when it is sent.
    }
  }

  const submit = action("Register", line, async () => {
    for (const member of entries) member.blame("")
    try {
      location.hash = (await ask("v1/encoders", readBody(choice.value, entries))).id
    } catch (fault) {
      const member = culprit(entries, fault.message)
      if (!member) throw fault
      member.blame(fault.message)
    }
  }, {type: "submit", class: "primary"})

  choose()
  return [
    h("h1", {}, "Register a code"),
    hint("A message is a polynomial over a finite field, and its codeword is the polynomial's values at some points. ",
      "Planecode precomputes once, and then encodes and decodes quickly."),
    h("section", {}, h("form", {oninput: preview},
      h("div", {class: "member"}, h("label", {for: "kind"}, "kind"), choice, example), members, submit, line)),
    snippets.node,
  ]
}
