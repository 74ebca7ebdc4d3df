// Building elements. Strings only ever become text, never markup.

const present = children => children.flat(Infinity).filter(child => child != null && child !== false)

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value)
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value)
  }
  node.append(...present(children))
  return node
}

export const h = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children)

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children)

export const fill = (node, ...children) => node.replaceChildren(...present(children))

// Text that stays the same is left alone, or a screen reader would say it again and a selection would be lost.
export function write(node, text) {
  if (node.textContent !== text) node.textContent = text
}

export const hint = (...text) => h("p", {class: "hint"}, text)
export const row = (...children) => h("div", {class: "row"}, children)
export const errorLine = id => h("p", {class: "error", role: "alert", id})
export const noteLine = id => h("p", {class: "notes", role: "status", id})
export const button = (label, onclick, attributes = {}) => h("button", {type: "button", onclick, ...attributes}, label)
export const PLAIN_TEXT = {spellcheck: "false", autocapitalize: "off", autocomplete: "off"}

// A button whose failure is written in `line`. While it works it stays focusable, which a disabled one would not.
export function action(label, line, work) {
  const node = button(label, async () => {
    if (node.ariaDisabled === "true") return
    node.ariaDisabled = "true"
    line.textContent = ""
    try {
      await work()
    } catch (fault) {
      line.textContent = fault.message
    }
    node.ariaDisabled = null
  })
  return node
}

// The clipboard's own interface is offered only on loopback and over HTTPS, and the old command everywhere.
async function copy(text) {
  if (await navigator.clipboard?.writeText(text).then(() => true, () => false)) return true
  const supply = event => {
    event.clipboardData.setData("text/plain", text)
    event.preventDefault()
  }
  document.addEventListener("copy", supply)
  const isCopied = document.execCommand("copy")
  document.removeEventListener("copy", supply)
  return isCopied
}

export function copyButton(label, text) {
  const node = button(label, async () => {
    node.textContent = await copy(text()) ? "Copied" : "The browser refused"
    setTimeout(() => write(node, label), 1500)
  }, {"aria-live": "polite"})
  return node
}
