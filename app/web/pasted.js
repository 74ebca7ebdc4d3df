// Pasted text as JSON values. The service reads each cell, so this only cuts: it never drops or guesses.

const COLUMNS = /^(x(,y(,z)?)?|i,j|x0(,x\d+)*)$/
const MOST_IN_A_RANGE = 1 << 20

// A number while that is exact, and otherwise the text.
export const cell = text => (/^(0|[1-9]\d{0,14})$/.test(text) ? Number(text) : text)

function cells(text) {
  const separator = [/\s*;\s*/, /\s*,\s*/, / *\t */].find(mark => mark.test(text)) ?? /\s+/
  return text.trim().split(separator).map(part => cell(part.replace(/^(["'])(.*)\1$/, "$2")))
}

// 1, 2, 3 or [1, 2, 3] or a column or 0..255
export function list(text) {
  const inner = text.trim().replace(/^[[(](.*)[\])]$/s, "$1")
  const range = inner.match(/^(\d{1,15})\s*\.\.\s*(\d{1,15})$/)
  if (!range) return inner.split(/,?\s*\n/).filter(line => line.trim()).flatMap(cells)
  const length = range[2] - range[1] + 1
  if (length > MOST_IN_A_RANGE) throw new Error("This range is too long for the page: use the command line.")
  return Array.from({length}, (_, i) => Number(range[1]) + i)
}

// A row a line, perhaps under the header x,y; or rows in brackets.
export function rows(text) {
  if (/^\s*[[(]/.test(text)) {
    const innermost = /[[(]([^[\]()]*)[\])]/g
    const stray = text.replace(innermost, "").match(/[^[\](),\s]+/)
    if (stray) throw new Error(`"${stray[0].slice(0, 30)}" stands outside the rows' brackets.`)
    return [...text.matchAll(innermost)].map(row => cells(row[1]))
  }
  const found = text.split(/\r\n?|\n/).filter(line => line.trim()).map(cells)
  return COLUMNS.test(found[0].join().toLowerCase()) ? found.slice(1) : found
}

// Numbers alone are coefficients, and anything else is polynomial text.
const polynomial = read => text => (/^\s*\[/.test(text) || /^[\d\s,;-]+$/.test(text) ? read(text) : text.trim())

export const READERS = {
  integers: list,
  elements: list,
  axis: text => (text.trim().startsWith("{") ? JSON.parse(text) : list(text)),
  points: rows,
  exponents: rows,
  matrix: rows,
  univariate: text => (/^[\d\s]*-[\d\s-]*$/.test(text) ? text.trim() : polynomial(list)(text)),
  equation: polynomial(rows),
}

export function written(value) {
  if (!Array.isArray(value)) return `${value ?? ""}`
  return Array.isArray(value[0]) ? value.map(row => row.join(", ")).join("\n") : value.join(", ")
}
