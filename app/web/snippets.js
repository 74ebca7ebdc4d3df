// The page's last request as curl, as a command and as Python.

import {action, errorLine, h} from "./dom.js"
import {address, hasKey} from "./service.js"

const quoted = text => `'${text.replaceAll("'", "'\\''")}'`
// A here-document has no limit on its length, and JSON has no line that could end it.
const fed = (command, data) => `${command} <<'END'\n${JSON.stringify(data)}\nEND`
const root = () => address(".").replace(/\/$/, "")

function python(value) {
  if (Array.isArray(value)) return `[${value.map(python).join(", ")}]`
  if (value === null || value === true || value === false) return {null: "None", true: "True", false: "False"}[value]
  if (typeof value !== "object") return JSON.stringify(value)
  return `{${Object.entries(value).map(([name, entry]) => `${python(name)}: ${python(entry)}`).join(", ")}}`
}

function curl(path, body) {
  const key = hasKey() ? ' -H "Authorization: Bearer $PLANECODE_API_KEY"' : ""
  return fed(`curl -s ${quoted(address(path))} -H 'Content-Type: application/json'${key} -d @-`, body)
}

const client = () => `from planecode import Client\n\nclient = Client(${python(root())})\n`

export function registering(body) {
  const {kind, ...members} = body
  const keywords = Object.entries(members).map(([name, value]) => `, ${name}=${python(value)}`).join("")
  return {
    curl: curl("v1/encoders?wait=60", body),
    Command: fed(`planecode register --url ${quoted(root())} --from -`, body),
    Python: `${client()}code = client.register(${python(kind)}${keywords})`,
  }
}

export function operating(id, operation, member, row) {
  return {
    curl: curl(`v1/encoders/${id}/${operation}`, {[member]: [row]}),
    Command: fed(`planecode ${operation} ${id} --url ${quoted(root())}`, [row]),
    Python: `${client()}code = client.encoder(${python(id)})\nprint(code.${operation}(${python(row)}).tolist())`,
  }
}

let language = "curl"

export function snippetPanel() {
  let texts = {}
  const code = h("pre", {tabindex: 0}), line = errorLine(), status = h("span", {class: "hint", role: "status"})
  const tabs = ["curl", "Command", "Python"].map(name => h("button", {type: "button", onclick() {
    language = name
    show(texts)
  }}, name))
  const copy = action("Copy", line, async () => {
    getSelection().selectAllChildren(code)
    // The clipboard is offered only on loopback and over HTTPS.
    const copied = await navigator.clipboard?.writeText(code.textContent).then(() => true, () => false)
    status.textContent = copied ? "Copied." : "Selected: press Ctrl-C or ⌘C."
  })

  function show(latest) {
    texts = latest
    code.textContent = texts[language]
    status.textContent = ""
    for (const tab of tabs) tab.ariaPressed = tab.textContent === language
  }

  const node = h("section", {}, h("div", {class: "row title"}, h("h2", {}, "The same request elsewhere"), copy),
    h("div", {class: "row"}, tabs, status), code, line)
  return {node, show}
}
