// Building elements. Strings only ever become text, never markup.

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value)
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value)
  }
  node.append(...children.flat().filter(child => child != null && child !== false))
  return node
}

export const h = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children)

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children)

export const hint = (...text) => h("p", {class: "hint"}, text)
export const errorLine = id => h("p", {class: "error", role: "alert", id})
export const number = value => Number(value).toLocaleString("en")
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`
export const brief = (value, most = 12) => (`${value}`.length > most ? `${`${value}`.slice(0, most - 2)}…` : `${value}`)

// A button whose failure is written in `line`. While it works it stays focusable, which a disabled one would not.
export function action(label, line, work, attributes = {}) {
  const button = h("button", {type: "button", ...attributes}, label)
  button.addEventListener("click", async event => {
    event.preventDefault()
    if (button.ariaDisabled === "true") return
    button.ariaDisabled = "true"
    line.textContent = ""
    try {
      await work()
    } catch (fault) {
      line.textContent = fault.message
    }
    button.ariaDisabled = null
  })
  return button
}
