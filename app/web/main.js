// The address's fragment is an encoder's id or name, or empty for the form.

import {button, fill, h} from "./dom.js"
import {encoderView} from "./encoder.js"
import {markChosen, refreshList} from "./listing.js"
import {registerView} from "./register.js"
import {findEncoder} from "./service.js"

const main = document.querySelector("main")
let visits = 0

const failure = fault =>
  [h("h1", {}, "This cannot be shown"), h("p", {class: "error"}, fault.message), button("Try again", route)]

async function route() {
  const visit = ++visits
  const reference = location.hash.slice(1)
  const isCurrent = () => visit === visits

  function show(nodes) {
    if (!isCurrent()) return
    fill(main, nodes)
    document.title = `${main.querySelector("h1").textContent} · Planecode`
    scrollTo(0, 0)
    if (visit > 1) main.focus({preventScroll: true})
    refreshList()
  }

  try {
    const code = reference ? await findEncoder(reference) : null
    if (isCurrent()) markChosen(code?.id)
    show(code ? await encoderView(code, show, isCurrent) : await registerView())
  } catch (fault) {
    show(failure(fault))
  }
}

// The fragment is taken, so the link cannot use one.
document.querySelector("#skip").addEventListener("click", event => {
  event.preventDefault()
  main.focus()
})
history.scrollRestoration = "manual"
addEventListener("hashchange", route)
route()
