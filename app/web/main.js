// The address's fragment is an encoder's id, or empty for the form.

import {action, brief, errorLine, h, hint} from "./dom.js"
import {encoderView} from "./encoder.js"
import {registerView} from "./register.js"
import {ask, codeName, fieldName} from "./service.js"

const main = document.querySelector("main"), list = document.querySelector("#encoders")
const chosenId = () => location.hash.slice(1)
let visits = 0

async function listed(cursor = "") {
  const {encoders, next} = await ask(`v1/encoders?cursor=${cursor}`)
  const items = encoders.map(code => h("li", {},
    h("a", {href: `#${code.id}`, "aria-current": code.id === chosenId() && "page"}, codeName(code),
      h("small", {}, `${brief(fieldName(code.field), 16)} · ${code.status === "ready" ? code.id.slice(0, 8) : code.status}`))))
  const line = errorLine(), more = h("li", {}, action("More", line, async () => more.replaceWith(...await listed(next))), line)
  return next ? [...items, more] : items
}

async function refreshList() {
  const items = await listed().catch(fault => [h("li", {class: "error"}, fault.message)])
  list.replaceChildren(...(items.length ? items : [h("li", {}, hint("No encoders yet."))]))
}

async function route() {
  const visit = ++visits

  function show(nodes) {
    if (!nodes || visit !== visits) return
    main.replaceChildren(...nodes)
    document.title = `${main.querySelector("h1").textContent} · Planecode`
    if (visit > 1) main.focus({preventScroll: true})
    refreshList()
  }

  const view = chosenId() ? encoderView(chosenId(), show) : registerView()
  show(await view.catch(fault => [h("h1", {}, "This cannot be shown"), h("p", {class: "error"}, fault.message)]))
}

addEventListener("hashchange", route)
route()
