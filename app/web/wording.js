// Numbers, fields and codes in words.

const ENDINGS = {one: "st", two: "nd", few: "rd", other: "th"}

export const number = value => BigInt(value).toLocaleString("en")
export const counted = (count, noun) => `${number(count)} ${noun}${Number(count) === 1 ? "" : "s"}`
export const brief = (value, most) => (`${value}`.length > most ? `${`${value}`.slice(0, most - 2)}…` : `${value}`)
export const ordinal = count => `${count}${ENDINGS[new Intl.PluralRules("en", {type: "ordinal"}).select(count)]}`
export const date = time => new Date(time).toLocaleString("en-GB", {dateStyle: "medium", timeStyle: "short"})

// Such as 1.2e76. It may be too large for a Number.
export function rounded(value) {
  const digits = `${value}`
  return digits.length > 6 ? `${digits[0]}.${digits[1]}e${digits.length - 1}` : digits
}

export const codewords = count => (`${count}`.length > 18 ? `about ${rounded(count)} codewords` : counted(count, "codeword"))

// Such as 2^255 - 19, where that is shorter.
function nearPowerOfTwo(value) {
  const bits = BigInt(BigInt(value).toString(2).length)
  const spellings = [`2^${bits} - ${2n ** bits - BigInt(value)}`, `2^${bits - 1n} + ${BigInt(value) - 2n ** (bits - 1n)}`]
  return spellings.find(spelling => spelling.length < `${value}`.length - 2) ?? value
}

export const fieldName = ({characteristic, degree}) =>
  `GF(${degree > 1 ? `${characteristic}^${degree}` : nearPowerOfTwo(characteristic)})`
export const codeName = code => `${code.kind} [${code.length ?? "?"}, ${code.message_length ?? "?"}]`

// The coefficients run from the constant term up.
export function polynomial(coefficients, variable) {
  const power = exponent => ["", variable][exponent] ?? `${variable}^${exponent}`
  const term = (factor, exponent) => `${factor === "1" && exponent ? "" : factor}${power(exponent)}`
  const terms = coefficients.map(String).map((factor, exponent) => factor !== "0" && term(factor, exponent))
  return terms.filter(Boolean).reverse().join(" + ")
}

// The service speaks of flags, and of JSON such as points[7][0]. The visitor sent neither, and counts from 1.
export function reworded(detail) {
  const nth = index => `the ${ordinal(Number(index) + 1)}`
  return detail
    .replace("give --hex", "tick the option hex")
    .replace("--hex", "the option hex")
    .replace(/\b(message|word)s\[0\]\[(\d+)\]/g, "position $2 of the $1")
    .replace(/^(message|word)s\[0\]: /, "")
    .replace(/\b(message|word)s\[0\]/g, "the $1")
    .replace(/\bderive\[(\d+)\](?:\.(\w+))?/g, (_, i, step) => `${nth(i)} step of derive${step ? `, ${step},` : ""}`)
    .replace(/\b(\w+)\[(\d+)\]\[(\d+)\]/g, (_, name, i, j) => `${nth(j)} number in ${nth(i)} entry of ${name}`)
    .replace(/\b(\w+)\[(\d+)\]/g, (_, name, i) => `${nth(i)} entry of ${name}`)
}
