// The page's request as curl, as a command and as Python.

import {button, copyButton, h, row, write} from "./dom.js"
import {storedKey} from "./key.js"
import {address, pathOf} from "./service.js"

const LANGUAGES = ["curl", "Command", "Python"]
let language = LANGUAGES[0]

const quoted = text => `'${text.replaceAll("'", "'\\''")}'`
// A here-document has no limit on its length, and JSON has no line that could end it.
const fed = (command, data) => `${command} <<'END'\n${JSON.stringify(data)}\nEND`
const root = () => address(".").replace(/\/$/, "")
const keyRemark = () => (storedKey() === null ? "" : "# The key is read from the variable PLANECODE_API_KEY.\n")

function python(value) {
  if (Array.isArray(value)) return `[${value.map(python).join(", ")}]`
  if (value === null || value === true || value === false) return {null: "None", true: "True", false: "False"}[value]
  if (typeof value !== "object") return JSON.stringify(value)
  return `{${Object.entries(value).map(([name, entry]) => `${python(name)}: ${python(entry)}`).join(", ")}}`
}

function curl(path, body) {
  const key = storedKey() === null ? "" : ' -H "Authorization: Bearer $PLANECODE_API_KEY"'
  return fed(`curl -s ${quoted(address(path))} -H 'Content-Type: application/json'${key} -d @-`, body)
}

const command = (words, flags, data) => keyRemark() + fed(`planecode ${words} --url ${quoted(root())}${flags}`, data)
const client = () => `from planecode import Client\n\n${keyRemark()}client = Client(${python(root())})\n`

export function registering({body, claim}) {
  const {kind, ...members} = {...body, ...claim, ...(Number(claim.ttl) > 0 && {ttl: Number(claim.ttl)})}
  const flags = Object.entries(claim).map(([flag, value]) => ` --${flag} ${quoted(value)}`).join("")
  const keywords = () => Object.entries(members).map(([member, value]) => `, ${member}=${python(value)}`).join("")
  return {
    curl: () => curl(`v1/encoders?${new URLSearchParams({wait: 60, ...claim})}`, body),
    Command: () => command("register", `${flags} --from -`, body),
    Python: () => `${client()}code = client.register(${python(kind)}${keywords()})`,
  }
}

export function operating(code, operation, symbols) {
  return {
    curl: () => curl(`${pathOf(code)}/${operation}`, {[operation === "encode" ? "messages" : "words"]: [symbols]}),
    Command: () => command(`${operation} ${code.id}`, "", [symbols]),
    Python: () => `${client()}code = client.encoder(${python(code.id)})\nprint(code.${operation}(${python(symbols)}).tolist())`,
  }
}

export function snippetPanel() {
  let latest = []
  const text = h("pre", {id: "snippet", tabindex: 0})
  const copy = copyButton("Copy", () => text.textContent)
  const tabs = LANGUAGES.map(name => button(name, () => {
    language = name
    show(...latest)
  }))

  // There is no request while the input is being read, or if it is `unreadable`.
  function show(request, unreadable) {
    latest = [request, unreadable]
    write(text, request ? request[language]() : unreadable ? `# There is none yet. ${unreadable}` : "# Reading…")
    copy.disabled = !request
    for (const tab of tabs) tab.ariaPressed = tab.textContent === language
  }

  const title = h("div", {class: "row title"}, h("h2", {}, "The same request elsewhere"), copy)
  return {node: h("section", {}, title, row(tabs), text), show}
}
