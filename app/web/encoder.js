// One encoder: its job's progress, and then its parameters, a trial and its pictures.

import {action, errorLine, h, hint, write} from "./dom.js"
import {isPlayable, playground, tooLongToPlay} from "./playground.js"
import {lastRegistered} from "./register.js"
import {ask, isPending, pathOf} from "./service.js"
import {structure} from "./structure.js"
import {brief, codeName, counted, date, fieldName, number, polynomial, reworded} from "./wording.js"

// A registration may hold every point, or a matrix, so that of a longer code is not fetched.
const LONGEST_FETCHED = 2048

function stepText(step) {
  if (typeof step === "string") return step
  const [[name, argument]] = Object.entries(step)
  return `${name}(${brief([argument].flat().join(", "), 60)})`
}

function mending(distance) {
  if (distance === null) return "None is known, so it mends erasures only. Register it with exact_distance to find one."
  if (distance === 1) return "1: no error or erasure is sure to be mended"
  const errors = (distance - 1) >> 1
  return `${number(distance)}: it mends ${errors ? `${counted(errors, "error")}, or ` : ""}${counted(distance - 1, "erasure")}`
}

function parameters(code, registration) {
  const {modulus} = code.field
  const facts = {
    Names: code.names.join(", "),
    Field: fieldName(code.field) + (modulus ? `, modulo ${brief(polynomial(modulus, "t"), 200)}` : ""),
    Basis: code.basis?.join(", "),
    "Derived by": registration.derive?.map(stepText).join(", "),
    Codeword: counted(code.length, "symbol"),
    Message: counted(code.message_length, "symbol") + (code.systematic ? ", unchanged in the codeword" : ""),
    [code.exact_distance ? "True distance" : "Designed distance"]: mending(code.designed_distance),
    "Generator polynomial": code.generator_polynomial && brief(polynomial(code.generator_polynomial, "x"), 300),
    Method: code.reason,
    Registered: code.created && date(code.created) + (code.expires ? `; unless used, it expires ${date(code.expires)}` : ""),
    Id: code.id,
  }
  const known = Object.entries(facts).filter(([, fact]) => fact)
  return h("section", {}, h("dl", {}, known.map(([name, fact]) => [h("dt", {}, name), h("dd", {}, fact)])))
}

// Register may have been pressed before the form could show these.
function readingNotes(code) {
  const byBox = Object.entries(lastRegistered?.id === code.id ? lastRegistered.notes : {})
  const notes = byBox.flatMap(([name, remarks]) => remarks.map(remark => `${name}: ${remark}`))
  return notes.length > 0 && h("section", {}, h("h2", {}, "How the form was read"), h("p", {class: "notes"}, notes.join("\n")))
}

function heading(code) {
  const line = errorLine()
  const remove = action("Delete", line, async () => {
    if (!confirm(`Delete ${codeName(code)} for everyone who uses this service?`)) return
    await ask(pathOf(code), undefined, {method: "DELETE"})
    location.hash = ""
  })
  const title = h("h1", {}, `${codeName(code)} over ${brief(fieldName(code.field), 26)}`)
  return [h("div", {class: "row title"}, title, remove), line, readingNotes(code)]
}

function failure(code) {
  const advice = lastRegistered?.id === code.id
    ? hint(h("a", {href: "#"}, "Back to the form"), ", which still holds what you typed.")
    : hint("To try once more, register it again.")
  return h("section", {}, h("p", {class: "error"}, `Failed: ${reworded(code.error)}`), advice)
}

// `show` puts the progress on the page meanwhile. The result is null if the visitor goes elsewhere first.
export async function encoderView(code, show, isCurrent) {
  const bar = h("progress", {"aria-label": "Precomputation"})
  const status = h("p", {role: "status"})
  if (isPending(code)) show([heading(code), h("section", {}, status, bar)])
  while (isPending(code)) {
    if (!isCurrent()) return null
    write(status, code.status === "queued" ? "Waiting for a worker…" : "Precomputing…")
    bar.value = code.progress
    code = await ask(`${pathOf(code)}?wait=0.5`)
  }
  if (code.status === "failed") return [heading(code), failure(code)]
  const registration = code.length <= LONGEST_FETCHED ? await ask(`${pathOf(code)}/registration`) : {}
  const play = isPlayable(code) ? playground(code) : null
  return [
    heading(code),
    parameters(code, registration),
    play?.nodes ?? tooLongToPlay(code),
    structure(code, play, registration.weight_distribution),
    play?.snippets,
  ]
}
