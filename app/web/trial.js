// One trial of a code, apart from how it is shown. It has the codeword that was `sent`, the `word` as it was damaged,
// and once that is decoded an `outcome`: the message that was found, and its codeword.

import {ask, pathOf} from "./service.js"
import {counted, number} from "./wording.js"

// As the service writes it, so that symbols can be compared.
const asSymbol = (value, order) => (order > 2n ** 53n ? `${value}` : Number(value))

function randomBelow(bound) {
  const words = crypto.getRandomValues(new Uint32Array(bound.toString(16).length / 8 + 3))
  return words.reduce((sum, word) => (sum << 32n) + BigInt(word), 0n) % bound
}

export const randomMessage = (length, order) => Array.from({length}, () => asSymbol(randomBelow(order), order))
export const anotherSymbol = (symbol, order) => asSymbol((BigInt(symbol) + 1n + randomBelow(order - 1n)) % order, order)

export function sample(items, count) {
  const shuffled = items.map(item => [Math.random(), item]).sort((a, b) => a[0] - b[0])
  return shuffled.slice(0, count).map(([, item]) => item)
}

export const shownWord = ({word, outcome}) => outcome?.codeword ?? word
const erasuresIn = word => word.filter(symbol => symbol === null).length

export function marksOf({sent, word, outcome}) {
  return shownWord({word, outcome}).map((symbol, i) => {
    const wasRight = word[i] === sent[i]
    if (symbol === null) return "erased"
    if (symbol === sent[i]) return wasRight ? null : "mended"
    return wasRight ? "spoiled" : "wrong"
  })
}

// From d erasures on `decode` gives up, but `recover` succeeds whenever the other symbols determine the message.
export const operationFor = (code, word) => (erasuresIn(word) < (code.designed_distance ?? 0) ? "decode" : "recover")

export const encoded = async (code, message) => (await ask(`${pathOf(code)}/encode`, {messages: [message]})).codewords[0]

export async function outcomeOf(code, word) {
  const {messages: [message]} = await ask(`${pathOf(code)}/${operationFor(code, word)}`, {words: [word]}).catch(fault => {
    throw fault.status === 422 ? new Error(`Not decoded: ${fault.message}`) : fault
  })
  if (message === null) throw new Error("Not decoded: no codeword is near enough, and Planecode does not guess.")
  return {message, codeword: await encoded(code, message)}
}

export function outlook(code, {sent, word}) {
  const distance = code.designed_distance
  const erasures = erasuresIn(word)
  const errors = word.filter((symbol, i) => symbol !== sent[i]).length - erasures
  if (!errors && !erasures) return "The word is whole."
  const tally = `${counted(errors, "error")} and ${counted(erasures, "erasure")}.`
  if (distance === null) return `${tally} No distance is known for this code, so it mends erasures only.`
  const sum = `2 × ${errors} + ${erasures} is ${2 * errors + erasures < distance ? "" : "not "}below the distance, ${number(distance)}.`
  const hope = erasures >= distance && !errors ? " The symbols that are left may still determine the message." : ""
  return `${tally} ${sum}${hope}`
}

export function verdict(marks) {
  const count = wanted => marks.filter(mark => mark === wanted).length
  const wrong = count("wrong") + count("spoiled")
  if (!wrong) return `Mended ${counted(count("mended"), "symbol")}. The message is back:`
  return `Miscorrected: the damage brought the word near another codeword, which differs in ${counted(wrong, "symbol")}. `
    + `Decoding spoiled ${number(count("spoiled"))} that had been right. This is not the message that was sent:`
}
