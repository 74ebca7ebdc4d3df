// The form's box for one member. It holds text, and leaves the reading of it to the service.

import {PLAIN_TEXT, button, errorLine, h, hint, noteLine, row, write} from "./dom.js"

// A box of one line would join the lines of a paste, so every form that can be a list has rows.
const TEXT_AREAS = {
  points: {rows: 6, advice: "Paste them, or drop a file here.", hasPicker: true},
  matrix: {rows: 4, advice: "A row a line, as other software prints it, or an alist file.", hasPicker: true},
  exponents: {rows: 2, advice: "A pair a line."},
  axis: {rows: 2, advice: 'Such as 1, 4, 9 or 0..255 or {"roots_of_unity": 16}.'},
  elements: {rows: 2, advice: "Such as 1, 4, 9."},
  steps: {rows: 2, advice: "Positions count from 0."},
  integers: {rows: 1},
  univariate: {rows: 1},
  equation: {rows: 1},
  element: {rows: 1},
}

function control({name, form, choices}) {
  const attributes = {id: `member-${name}`, "aria-describedby": `error-${name} notes-${name}`}
  if (form in TEXT_AREAS) return h("textarea", {...attributes, ...PLAIN_TEXT, rows: TEXT_AREAS[form].rows})
  if (form === "switch") return h("input", {...attributes, type: "checkbox"})
  if (!choices) return h("input", {...attributes, ...PLAIN_TEXT, type: "text"})
  // The first choice is the default, which a registration leaves out.
  return h("select", attributes, choices.map((choice, i) => h("option", {value: i ? choice : ""}, choice)))
}

async function textOf(file) {
  let bytes = new Uint8Array(await file.arrayBuffer())
  if (bytes[0] === 0x1f && bytes[1] === 0x8b) {
    const unpacked = new Response(file.stream().pipeThrough(new DecompressionStream("gzip")))
    bytes = new Uint8Array(await unpacked.arrayBuffer())
  }
  const encoding = {0xff: "utf-16le", 0xfe: "utf-16be"}[bytes[0]] ?? "utf-8"
  const text = new TextDecoder(encoding).decode(bytes)
  if (text.includes("\0")) throw new Error("not text")
  // As for the commands. Digits are ASCII, so a wrong guess changes no number.
  return text.includes("\ufffd") && encoding === "utf-8" ? new TextDecoder("windows-1252").decode(bytes) : text
}

// Each adds a step, such as shorten(positions), and selects what is to be typed over.
function stepButtons(steps, input, onText) {
  return row(steps.map(step => button(step.replace(/\(.*/, ""), () => {
    const earlier = input.value.trim().replace(/^\[(.*)\]$/s, "$1")
    const text = earlier ? `${earlier}, ${step}` : step
    const hasBrackets = step.endsWith(")")
    onText(text)
    input.focus()
    input.setSelectionRange(hasBrackets ? text.lastIndexOf("(") + 1 : text.length, text.length - Number(hasBrackets))
  }, {class: "small"})))
}

// Members that are given together have the same ones `instead`.
function alternatives({instead}, members) {
  const groups = Map.groupBy(members.filter(({name}) => instead.includes(name)), other => `${other.instead}`)
  return [...groups.values()].map(group => `or ${group.map(({name}) => name).join(" and ")}`).join(", ")
}

function title(member, members) {
  const {name, form, needed, instead} = member
  const remark = instead?.length ? alternatives(member, members) : !needed && form !== "switch" && "optional"
  return [name, remark && h("span", {class: "hint"}, ` (${remark})`)]
}

// Rows count from 1.
export function selectRow(input, row) {
  input.focus()
  if (!row || !input.setSelectionRange) return
  const lines = input.value.split("\n")
  const start = lines.slice(0, row - 1).reduce((sum, line) => sum + line.length + 1, 0)
  input.setSelectionRange(start, start + (lines[row - 1]?.length ?? 0))
}

export function box(member, members, onText, onFault) {
  const input = control(member)
  const label = title(member, members)
  const error = errorLine(`error-${member.name}`)
  const notes = noteLine(`notes-${member.name}`)
  const isSwitch = member.form === "switch"
  const area = TEXT_AREAS[member.form]
  const text = () => (isSwitch ? (input.checked ? "true" : "") : input.value)
  const take = file => textOf(file).then(onText, () => onFault(`${file.name} is not text: save it as CSV.`))

  input.addEventListener("input", () => onText(text()))
  if (area) {
    input.addEventListener("dragover", event => event.preventDefault())
    input.addEventListener("drop", event => {
      if (!event.dataTransfer.files.length) return
      event.preventDefault()
      take(event.dataTransfer.files[0])
    })
  }
  const picker = h("input", {type: "file", "aria-label": `Read ${member.name} from a file`, async onchange() {
    if (picker.files.length) await take(picker.files[0])
    picker.value = ""
  }})

  const node = h("div", {class: "member"},
    isSwitch ? h("label", {}, input, " ", label) : [h("label", {for: input.id}, label), input],
    error, notes,
    member.form === "steps" && stepButtons(member.choices, input, onText),
    hint([member.meaning.replace(/,(?=\S)/g, ", "), area?.advice].filter(Boolean).join(" ")),
    area?.hasPicker && picker)

  function show(latest, fault, remarks) {
    if (isSwitch) input.checked = latest !== ""
    else if (input.value !== latest) input.value = latest
    input.ariaInvalid = fault ? "true" : null
    write(error, fault)
    write(notes, remarks.join("\n"))
  }

  return {name: member.name, node, input, show}
}
