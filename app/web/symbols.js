// A word's symbols as buttons, a page at a time. They are one stop for Tab, and the arrow keys move among them.

import {button, fill, h, row, write} from "./dom.js"
import {number} from "./wording.js"

// `digits` is the length of the longest symbol. `go` and `press` are called with a position.
export function symbolGrid(length, digits, go, press) {
  const perPage = digits > 20 ? 16 : digits > 4 ? 64 : 256
  let current = 0
  let marked = []
  const goNear = position => go(Math.min(Math.max(position, 0), length - 1))
  const cells = h("div", {class: "symbols", role: "group", "aria-label": "The word's symbols", onkeydown: move})
  const range = h("span", {class: "hint"})
  const position = h("input", {id: "position", type: "number", min: 0, max: length - 1, oninput() {
    if (position.value && position.validity.valid) go(position.valueAsNumber)
  }})
  const nextMark = button("Next mark", () => {
    go(marked.find(i => i > current) ?? marked[0])
    focus()
  })
  const pager = [button("Earlier", () => goNear(current - perPage)), button("Later", () => goNear(current + perPage)), range]
  const focus = () => cells.children[current % perPage].focus()
  cells.style.setProperty("--digits", digits)

  function move(event) {
    const across = [...cells.children].filter(child => child.offsetTop === cells.firstChild.offsetTop).length
    const step = {ArrowLeft: -1, ArrowRight: 1, ArrowUp: -across, ArrowDown: across, Home: -length, End: length}[event.key]
    if (!step) return
    event.preventDefault()
    goNear(current + step)
  }

  function cell(i, symbol, mark) {
    const label = `position ${i}: ${[symbol, mark].filter(part => part != null).join(", ")}`
    const attributes = {class: `symbol ${mark ?? ""}`, title: label, "aria-label": label, tabindex: i === current ? 0 : -1}
    return button(`${symbol ?? "?"}`, () => {
      press(i)
      focus()
    }, attributes)
  }

  function show(word, marks, chosen) {
    current = chosen
    marked = [...marks.keys()].filter(i => marks[i])
    const first = current - current % perPage
    const page = word.slice(first, first + perPage)
    const hadFocus = cells.contains(document.activeElement)
    fill(cells, page.map((symbol, i) => cell(first + i, symbol, marks[first + i])))
    if (hadFocus) focus()
    if (position.valueAsNumber !== current) position.value = current
    nextMark.disabled = !marked.length
    write(range, `Positions ${number(first)} to ${number(first + page.length - 1)} of ${number(length)}`)
  }

  return {nodes: [cells, row(h("label", {}, "Position ", position), nextMark, length > perPage && pager)], show, focus}
}
