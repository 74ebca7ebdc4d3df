// What is typed in the form: its members, how it is kept, and how it becomes a registration.

import {read} from "./service.js"

const STORED = "planecode-draft"
const FIELD = {
  name: "field", form: "field", needed: true,
  meaning: "Its number of elements, such as 257 or 2^8, or a name such as babybear.",
}
const MODULUS = {
  name: "modulus", form: "element", home: "field",
  meaning: "Of an extension field, such as t^4 + t + 1. By default Conway's polynomial.",
}
// These three are no part of a registration.
const NAME = {name: "name", form: "text", meaning: "To find the encoder by, such as archive-v2. It is no part of the code."}
const TTL = {name: "ttl", form: "text", meaning: "Delete the encoder once it has not been used for so many seconds."}
const HEX = {name: "hex", form: "switch", meaning: "The elements in all boxes are hexadecimal, with no 0x."}
const USUAL_OPTIONS = ["derive", "systematic", "exact_distance", "weight_distribution"]

// A standard's name fixes the field and some options.
export function membersOf(kind, options) {
  const isStandard = "stands_for" in kind
  const free = isStandard ? options.filter(({name}) => kind.options.includes(name)) : options
  return {
    own: isStandard ? kind.members : [FIELD, ...kind.members],
    usual: [NAME, ...free.filter(({name}) => USUAL_OPTIONS.includes(name))],
    rare: [...(isStandard ? [] : [MODULUS]), ...free.filter(({name}) => !USUAL_OPTIONS.includes(name)), TTL, HEX],
  }
}

function written(value) {
  if (!Array.isArray(value)) return `${value}`
  return Array.isArray(value[0]) ? value.map(row => row.join(", ")).join("\n") : value.join(", ")
}

// Without the rare options, which are out of sight and would hold for whatever is pasted over the example.
export function exampleTexts(kind, {own, usual}) {
  const given = [...own, ...usual].filter(({name}) => name in kind.example)
  return Object.fromEntries(given.map(({name}) => [name, written(kind.example[name])]))
}

// The chosen kind, and for each kind the texts that were typed.
let draft = JSON.parse(sessionStorage.getItem(STORED)) ?? {chosen: "hermitian", typed: {}}

export const keptDraft = () => draft

export function keepDraft(latest) {
  draft = latest
  try {
    sessionStorage.setItem(STORED, JSON.stringify(draft))
  } catch {
    // A paste too large to store lasts until the page is reloaded, and no older one may then come back.
    sessionStorage.removeItem(STORED)
  }
}

const lastReadings = new Map()

const readAt = (text, name, context) => read(text, name, context).catch(fault => {
  throw Object.assign(fault, {place: name})
})

// A box is sent again only when it has changed, or what it depends on has.
async function readBox(text, name, context) {
  const question = JSON.stringify([text, context])
  const last = lastReadings.get(name)
  if (last?.question === question) return last.answer
  const answer = await readAt(text, name, context)
  lastReadings.set(name, {question, answer})
  return answer
}

// The others are read with the help of these, in this order.
const FIRST = ["field", "modulus", "extension", "variables"]
const turn = ({name}) => (FIRST.includes(name) ? FIRST.indexOf(name) : FIRST.length)

// The registration's `body`, the `claim` on its encoder (a name and a ttl), and the `notes` on each box.
export async function readDraft(kind, members, texts) {
  const body = {kind: kind.kind}
  const notes = {}
  const claim = {}
  const hex = Boolean(texts.hex)
  const given = members.filter(member => member !== HEX && texts[member.name]?.trim())
  for (const {name, form, home} of given.sort((a, b) => turn(a) - turn(b))) {
    const text = texts[name]
    if (form === "text") {
      claim[name] = text.trim()
      continue
    }
    // A field is read over itself, so that a wrong one is refused in its own box.
    const field = form === "field" ? text.trim() : {field: kind.field, ...body}[home]
    const variables = form === "points" ? body.variables : undefined
    const answer = await readBox(text, name, {field, variables, hex})
    notes[name] = answer.notes
    if (name === "modulus" && body.field) {
      body.field = {order: body.field, modulus: answer.value}
      await readAt(text, name, {field: body.field, hex})  // or the next box would be blamed for a reducible one
    } else {
      body[name] = answer.value
    }
  }
  return {body, claim, notes}
}
