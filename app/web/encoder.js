// One encoder: its job's progress, and then its parameters and pictures.

import {action, brief, errorLine, h, hint, number} from "./dom.js"
import {playground} from "./playground.js"
import {MOST_DOTS, caption, reshapers, scatter} from "./plots.js"
import {ask, codeName, fieldName} from "./service.js"

const WITHOUT_MONOMIALS = ["bch", "goppa", "linear"]
const pathOf = code => `v1/encoders/${code.id}`

function parameters(code) {
  const distance = code.designed_distance
  const mends = distance && `${number(distance)}: it mends ${number((distance - 1) >> 1)} errors, or ${number(distance - 1)} erasures`
  const modulus = code.field.modulus?.flatMap((c, i) => (Number(c) ? [`${Number(c) === 1 && i ? "" : c}${i ? "t" : ""}${i > 1 ? `^${i}` : ""}`] : []))
  const facts = {
    Field: fieldName(code.field) + (modulus ? `, modulo ${brief(modulus.reverse().join(" + "), 200)}` : ""),
    Codeword: `${number(code.length)} symbols`,
    Message: `${number(code.message_length)} symbols, ${code.systematic ? "which stand in the codeword" : "the coefficients of a polynomial"}`,
    "Designed distance": mends || "None is known, so it mends erasures only",
    Method: code.reason,
    Id: code.id,
  }
  return h("section", {}, h("dl", {}, Object.entries(facts).flatMap(([name, fact]) => [h("dt", {}, name), h("dd", {}, fact)])))
}

// It fills itself in when its answer comes, or shows why none did.
function loading(title, content) {
  const section = h("section", {}, h("h2", {}, title), hint("Loading…"))
  content().catch(fault => [h("p", {class: "error"}, fault.message)]).then(nodes => section.lastChild.replaceWith(...nodes.filter(Boolean)))
  return section
}

async function points(code) {
  const rows = (await ask(`${pathOf(code)}/points?sample=${MOST_DOTS}`)).points, top = BigInt(code.field.order) - 1n
  const note = caption(rows, code.length, "point")
  return [scatter(rows, [top, top], ["x", "y"], note), hint(note, " A codeword has a symbol for each. Elements are drawn as their integers.")]
}

async function monomials(code) {
  const rows = (await ask(`${pathOf(code)}/monomials?sample=${MOST_DOTS}`)).monomials
  const tops = [0, 1].map(axis => Math.max(...rows.map(row => row[axis] ?? 0))), note = caption(rows, code.message_length, "monomial")
  return [scatter(rows, tops, ["i", "j"], note), hint(note, rows[0].length > 1 ? " A dot is x^i y^j." : " A dot is x^i.")]
}

async function chains(code) {
  const found = (await ask(`${pathOf(code)}/reshapers`)).chains.filter(chain => chain.steps.length)
  return found.length ? reshapers(found) : [hint(`None: the strategy ${code.strategy} needs no reshapers here.`)]
}

function heading(code) {
  const line = errorLine()
  const remove = action("Delete", line, async () => {
    if (!confirm(`Delete ${codeName(code)} for everyone who uses this service?`)) return
    await ask(pathOf(code), undefined, "DELETE")
    location.hash = ""
  })
  return [h("div", {class: "row title"}, h("h1", {}, `${codeName(code)} over ${brief(fieldName(code.field), 26)}`), remove), line]
}

// `show` puts the progress on the page meanwhile. The result is null if the visitor goes elsewhere first.
export async function encoderView(id, show) {
  let code = await ask(`v1/encoders/${encodeURIComponent(id)}`)
  const bar = h("progress", {"aria-label": "Precomputation"}), status = h("p", {role: "status"})
  const isPending = () => code.status === "queued" || code.status === "running"
  if (isPending()) show([...heading(code), h("section", {}, status, bar)])
  while (isPending() && bar.isConnected) {
    status.textContent = code.status === "queued" ? "Waiting for a worker…" : "Precomputing…"
    bar.value = code.progress
    code = await ask(`${pathOf(code)}?wait=0.5`)
  }
  if (isPending()) return null
  if (code.status === "failed") {
    const cause = h("p", {class: "error"}, `Failed: ${code.error}`)
    return [...heading(code), h("section", {}, cause, h("p", {class: "hint"}, "To try once more, register it again."))]
  }
  if (WITHOUT_MONOMIALS.includes(code.kind)) return [...heading(code), parameters(code), ...playground(code)]
  return [
    ...heading(code),
    parameters(code),
    ...playground(code),
    h("div", {class: "pair"}, code.kind !== "modular" && loading("Points", () => points(code)), loading("Monomials", () => monomials(code))),
    loading("Reshapers", () => chains(code)),
  ]
}
