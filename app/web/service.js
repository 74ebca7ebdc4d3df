// The service's public routes. Paths are relative, so that the page works under a path prefix.

const KEY = "planecode-key"
let asking = null

export const hasKey = () => sessionStorage.getItem(KEY) !== null
export const address = path => new URL(path, location.href).href

function askForKey() {
  const dialog = document.querySelector("#key")
  dialog.querySelector(".error").textContent = hasKey() ? "That key is wrong." : ""
  dialog.showModal()
  return new Promise(done => dialog.addEventListener("close", () => {
    const key = dialog.querySelector("input").value.trim()
    if (key) sessionStorage.setItem(KEY, key)
    asking = null
    done()
  }, {once: true}))
}

// GET, or with a body POST. A refusal is thrown with the service's own words.
export async function ask(path, body, method = body ? "POST" : "GET") {
  const headers = body ? {"Content-Type": "application/json"} : {}
  if (hasKey()) headers.Authorization = `Bearer ${sessionStorage.getItem(KEY)}`
  const answer = await fetch(path, {method, headers, body: body && JSON.stringify(body)}).catch(() => {
    throw new Error("The service cannot be reached.")
  })
  if (answer.status === 401) {
    await (asking ??= askForKey())
    return ask(path, body, method)
  }
  const data = await answer.json().catch(() => ({}))
  if (!answer.ok) throw new Error(data.detail ?? `The service answered ${answer.status}.`)
  return data
}

export const fieldName = ({characteristic, degree}) => `GF(${characteristic}${degree > 1 ? `^${degree}` : ""})`
export const codeName = code => `${code.kind} [${code.length ?? "?"}, ${code.message_length ?? "?"}]`
