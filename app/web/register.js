// The form for a new code, made from the service's declarations of kinds and standards.

import {box, selectRow} from "./boxes.js"
import {button, errorLine, fill, h, hint, row, write} from "./dom.js"
import {exampleTexts, keepDraft, keptDraft, membersOf, readDraft} from "./draft.js"
import {ask} from "./service.js"
import {registering, snippetPanel} from "./snippets.js"
import {Store, faultAt} from "./state.js"

// The encoder that the form last registered, and how its boxes were read.
export let lastRegistered = null

// The member that an error names first is its cause.
function culprit(members, message) {
  const words = message.replace("field.modulus", "modulus").match(/\w+/g) ?? []
  return words.find(word => members.some(({name}) => name === word))
}

function about(kind, isExample) {
  if ("stands_for" in kind) return `${kind.summary} (${kind.source}). It stands for a code of the kind ${kind.stands_for}.`
  return isExample ? `The form holds an example. ${kind.summary.split(": the encoder")[0]}.` : ""
}

// The boxes of one kind, with its button and its snippets.
function kindForm(kind, options, snippets) {
  const groups = membersOf(kind, options)
  const members = Object.values(groups).flat()
  const example = exampleTexts(kind, groups)
  const store = new Store({texts: keptDraft().typed[kind.kind] ?? example, reading: null, unreadable: ""}, render)
  const boxes = new Map(members.map(member => [member, box(member, members,
    text => type({...store.state.texts, [member.name]: text}),
    message => store.amend({fault: {place: member.name, message}}))]))
  const grid = group => h("div", {class: "pair"}, group.map(member => boxes.get(member).node))
  const summary = hint()
  const line = errorLine("error-form")
  const rareTitle = h("summary")
  const rare = h("details", {}, rareTitle, grid(groups.rare))
  const submit = h("button", {class: "primary"}, "Register")
  const reset = button("Back to the example", () => type(example))
  const node = h("form", {onsubmit: register},
    summary, grid(groups.own), h("hr"), grid(groups.usual), rare, row(submit, reset), line)

  function render(state) {
    const {texts, reading} = state
    const isExample = members.every(({name}) => (texts[name] ?? "") === (example[name] ?? ""))
    const rareInUse = groups.rare.map(({name}) => name).filter(name => texts[name]?.trim())
    for (const {name, show} of boxes.values()) show(texts[name] ?? "", faultAt(state, name), reading?.notes[name] ?? [])
    write(summary, about(kind, isExample))
    write(rareTitle, rareInUse.length ? `More options (in use: ${rareInUse.join(", ")})` : "More options")
    write(line, faultAt(state, "form"))
    reset.hidden = isExample
    submit.ariaDisabled = state.busy ? "true" : null
    snippets.show(reading && registering(reading), state.unreadable)
  }

  function type(texts) {
    keepDraft({chosen: kind.kind, typed: {...keptDraft().typed, [kind.kind]: texts}})
    preview(texts)
  }

  function preview(texts) {
    store.edit({texts, reading: null, unreadable: ""})
    store.afterPause(
      async () => ({reading: await readDraft(kind, members, texts)}),
      fault => ({unreadable: `${fault.place}: ${fault.message}`}))
  }

  async function send({texts}) {
    const reading = await readDraft(kind, members, texts)
    try {
      return {reading, id: (await ask(`v1/encoders?${new URLSearchParams(reading.claim)}`, reading.body)).id}
    } catch (fault) {
      return {reading, fault: Object.assign(fault, {place: culprit(members, fault.message) ?? "form"})}
    }
  }

  async function register(event) {
    event.preventDefault()
    const isRegistered = await store.attempt("form", send)
    const {id, reading, fault} = store.state
    if (!node.isConnected) return
    if (isRegistered) {
      lastRegistered = {id, notes: reading.notes}
      location.hash = id
      return
    }
    const blamed = [...boxes.values()].find(({name}) => name === fault?.place)
    if (!blamed) return
    if (rare.contains(blamed.node)) rare.open = true
    selectRow(blamed.input, fault.row)
  }

  preview(store.state.texts)
  return node
}

export async function registerView() {
  const {kinds, standards, options} = await ask("v1/kinds")
  const all = [...kinds, ...standards]
  const group = (label, members) => h("optgroup", {label}, members.map(({kind}) => h("option", {}, kind)))
  const choice = h("select", {id: "kind", onchange: choose}, group("Kinds", kinds), group("Standards", standards))
  const form = h("div")
  const elsewhere = h("div")

  function choose() {
    const snippets = snippetPanel()
    keepDraft({...keptDraft(), chosen: choice.value})
    fill(form, kindForm(all[choice.selectedIndex], options, snippets))
    fill(elsewhere, snippets.node)
  }

  choice.selectedIndex = Math.max(all.findIndex(({kind}) => kind === keptDraft().chosen), 0)
  choose()
  return [
    h("h1", {}, "Register an error-correcting code"),
    hint("Such a code turns a message into a longer codeword, from which the message comes back even if some symbols ",
      "are wrong or lost. Register one, and then encode, damage and decode a word."),
    h("section", {}, h("div", {class: "member"}, h("label", {for: "kind"}, "kind, or standard"), choice), form),
    elsewhere,
  ]
}
