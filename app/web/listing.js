// The list of encoders, newest first, and its search.

import {button, fill, h, hint} from "./dom.js"
import {ask, isPending} from "./service.js"
import {Store} from "./state.js"
import {brief, codeName, date, fieldName} from "./wording.js"

const AT_A_TIME = 50
const POLL_MILLISECONDS = 2000
const list = document.querySelector("#encoders")
const search = document.querySelector("#search")
const store = new Store({codes: null, wanted: AT_A_TIME, chosen: null}, render)
let drawn = ""
let poll

function fits(code, words) {
  const facts = [...code.names, codeName(code), fieldName(code.field), `GF(${code.field.order})`, code.status]
  const text = [...facts, code.created ? date(code.created) : ""].join(" ").toLowerCase()
  return words.every(word => text.includes(word) || code.id.startsWith(word))
}

// One more than is wanted, if there is one, which tells that the list goes on.
async function load({wanted}) {
  const words = search.value.toLowerCase().match(/\S+/g) ?? []
  const limit = words.length ? 1000 : Math.min(wanted + 1, 1000)
  const codes = []
  for (let cursor = ""; cursor !== null && codes.length <= wanted;) {
    const page = await ask(`v1/encoders?${new URLSearchParams({order: "newest", limit, cursor})}`)
    codes.push(...page.encoders.filter(code => fits(code, words)))
    cursor = page.next
  }
  return {codes, fault: null}
}

function item(code, isChosen) {
  const title = `${codeName(code)} over ${brief(fieldName(code.field), 16)}`
  const state = code.status === "ready" ? code.id.slice(0, 8) : code.status
  return h("li", {}, h("a", {href: `#${code.id}`, "aria-current": isChosen && "page"},
    code.names.length ? [h("b", {}, code.names.join(", ")), h("small", {}, title)] : title,
    h("small", {}, code.created && `${date(code.created)} · `, state)))
}

function items({codes, wanted, chosen, fault}) {
  if (fault) return [h("li", {class: "error"}, fault.message)]
  if (!codes.length) return [h("li", {}, hint(search.value.trim() ? "No encoder fits." : "No encoders yet."))]
  const more = button("More", () => refreshList({wanted: wanted + AT_A_TIME}))
  const shown = codes.slice(0, wanted).map(code => item(code, code.id === chosen))
  return codes.length > wanted ? [...shown, h("li", {}, more)] : shown
}

function render(state) {
  if (state.busy || !(state.codes || state.fault)) return
  clearTimeout(poll)
  if (state.codes?.some(isPending)) poll = setTimeout(refreshList, POLL_MILLISECONDS)
  // The keyboard's place in the list survives.
  const fresh = items(state)
  const markup = fresh.map(node => node.outerHTML).join("")
  if (markup === drawn) return
  drawn = markup
  const focused = [...list.children].findIndex(node => node.contains(document.activeElement))
  fill(list, fresh)
  fresh[focused]?.firstElementChild?.focus()
}

export function refreshList(changes = {}) {
  store.edit(changes)
  store.attempt("list", load)
}

export const markChosen = id => store.amend({chosen: id})

search.addEventListener("input", () => {
  store.edit({wanted: AT_A_TIME})
  store.afterPause(load, fault => ({fault}))
})
