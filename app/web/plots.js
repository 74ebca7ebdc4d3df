// Drawings: dots in a plane, and bars on a logarithmic scale.

import {svg} from "./dom.js"
import {brief, codewords, rounded} from "./wording.js"

const WIDTH = 256
const LEFT = 68
const TOP = 10
const INSET = 10  // from the frame to the outermost dots
const MOST_TICKS = 6

const least = values => values.reduce((a, b) => (b < a ? b : a))
const greatest = values => values.reduce((a, b) => (b > a ? b : a))
const text = (x, y, anchor, words, more) => svg("text", {x, y, "text-anchor": anchor, ...more}, words)

// Round values from `low` to `high`, or just those two where the numbers are long.
function ticksOf(low, high) {
  if (high > 99999n) {
    const label = rounded(low) === rounded(high) && low !== high ? value => `…${`${value}`.slice(-5)}` : rounded
    return [low, high].map(value => [value, label(value)])
  }
  const steps = [1, 10, 100, 1000, 10000].flatMap(power => [power, 2 * power, 5 * power])
  const step = BigInt(steps.find(size => size * MOST_TICKS > high - low))
  const ticks = []
  for (let value = (low + step - 1n) / step * step; value <= high; value += step) ticks.push([value, `${value}`])
  return ticks
}

// `at` gives a value's distance from the start of the axis. The values are BigInts.
function axis(name, low, high, size) {
  const share = value => (low === high ? 0.5 : Number((value - low) * 100000n / (high - low)) / 100000)
  return {name, size, at: value => INSET + share(value) * (size - 2 * INSET), ticks: ticksOf(low, high)}
}

function plot(across, up, label, marks) {
  const bottom = TOP + up.size
  return svg("svg", {class: "plot", viewBox: `0 0 ${LEFT + WIDTH + 14} ${bottom + 38}`, role: "img", "aria-label": label},
    across.ticks.map(([value, words]) => [
      svg("path", {class: "rule", d: `M${LEFT + across.at(value)} ${TOP}V${bottom + 4}`}),
      text(LEFT + across.at(value), bottom + 16, "middle", words),
    ]),
    up.ticks.map(([value, words]) => [
      svg("path", {class: "rule", d: `M${LEFT - 4} ${bottom - up.at(value)}H${LEFT + WIDTH}`}),
      text(LEFT - 7, bottom - up.at(value) + 4, "end", words),
    ]),
    svg("rect", {class: "frame", x: LEFT, y: TOP, width: WIDTH, height: up.size}),
    text(LEFT + WIDTH / 2, bottom + 33, "middle", across.name, {class: "name"}),
    up.name?.length > 2
      ? text(-(TOP + up.size / 2), 12, "middle", up.name, {class: "name", transform: "rotate(-90)"})
      : text(8, TOP + up.size / 2, "start", up.name, {class: "name"}),
    svg("g", {transform: `translate(${LEFT} ${bottom}) scale(1 -1)`}, marks))
}

// The first half of the coordinates goes across and the rest up. Several on one axis are the digits of one number.
function inPlane(rows, names) {
  const half = Math.ceil(names.length / 2)
  const base = greatest(rows.flat().map(BigInt)) + 1n
  return [[0, half], [half, names.length]].map(([start, end]) => ({
    name: end - start > 1 ? `${names[start]} to ${names[end - 1]}, as digits in base ${rounded(base)}` : names[start],
    values: rows.map(row => row.slice(start, end).reduce((sum, digit) => sum * base + BigInt(digit), 0n)),
  }))
}

// A dot for each row, on axes that span just the rows. `names` are those of the coordinates.
export function scatter(rows, names, label) {
  const isLine = names.length === 1
  const [xs, ys] = inPlane(rows, names)
  const spanning = ({name, values}) => axis(name, least(values), greatest(values), WIDTH)
  const across = spanning(xs)
  const up = isLine ? {size: 30, at: () => 15, ticks: []} : spanning(ys)
  const radius = Math.min(Math.max(0.35 * WIDTH / (isLine ? rows.length : 2 * Math.sqrt(rows.length)), 1.2), 5)
  const dots = rows.map((_, i) => svg("circle", {cx: across.at(xs.values[i]), cy: up.at(ys.values[i]), r: radius}))
  return {node: plot(across, up, label, dots), dots}
}

// A count may be too large for a Number.
const log10 = count => `${count}`.length + Math.log10(Number(`0.${`${count}`.slice(0, 15)}`))

export function weightBars(counts) {
  const occurring = [...counts.entries()].filter(([, count]) => `${count}` !== "0")
  const decades = Math.max(Math.ceil(greatest(occurring.map(([, count]) => log10(count)))), 1)
  const across = axis("weight", 0n, BigInt(counts.length - 1), WIDTH)
  const up = axis("codewords", 0n, BigInt(decades), 160)
  up.ticks = up.ticks.map(([power]) => [power, ["10", svg("tspan", {dy: -5, class: "power"}, `${power}`)]])
  const width = Math.min(Math.max(0.7 * WIDTH / counts.length, 0.5), 14)
  const bars = occurring.map(([weight, count]) => svg("rect",
    {x: across.at(BigInt(weight)) - width / 2, width, height: INSET + log10(count) / decades * (up.size - 2 * INSET)},
    svg("title", {}, `weight ${weight}: ${codewords(count)}`)))
  const label = `The weights that occur: ${brief(occurring.map(([weight]) => weight).join(", "), 200)}`
  return plot(across, up, label, bars)
}
