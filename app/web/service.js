// The service's public routes. Paths are relative, so that the page works under a path prefix.

import {replaceKey, storedKey} from "./key.js"
import {reworded} from "./wording.js"

export const address = path => new URL(path, location.href).href
export const pathOf = code => `v1/encoders/${code.id}`
export const isPending = code => code.status === "queued" || code.status === "running"

// GET, or with a body POST. A refusal is thrown with the service's own words, its `status`, and any `row`.
export async function ask(path, body, options = {}) {
  const key = storedKey()
  const headers = body ? {"Content-Type": "application/json"} : {}
  if (key !== null) headers.Authorization = `Bearer ${key}`
  const request = {method: body ? "POST" : "GET", headers, body: body && JSON.stringify(body), ...options}
  const answer = await fetch(path, request).catch(() => {
    throw new Error("The service cannot be reached.")
  })
  if (answer.status === 401) {
    if (await replaceKey(key)) return ask(path, body, options)
    throw new Error("This service needs a key.")
  }
  const data = await answer.json().catch(() => null)
  if (answer.ok && (data || answer.status === 204)) return data
  const detail = data?.detail ?? (answer.ok ? "The answer was broken off." : `The service answered ${answer.status}.`)
  throw Object.assign(new Error(reworded(detail)), {status: answer.status, row: data?.row})
}

// The page has no reader of its own: this gives the `value` and the `notes` that the commands would.
export async function read(text, subject, context) {
  const {value, notes} = await ask("v1/read", {text, as: subject, ...context})
  return {value, notes: notes.map(reworded)}
}

// By its id, a name, or the start of its id.
export async function findEncoder(reference) {
  try {
    return await ask(`v1/encoders/${encodeURIComponent(reference)}`)
  } catch (fault) {
    if (fault.status !== 404 || !/^[0-9a-f]+$/.test(reference)) throw fault
    const {encoders} = await ask(`v1/encoders?cursor=${reference}&limit=2`)
    const fitting = encoders.filter(code => code.id.startsWith(reference))
    if (fitting.length > 1) throw new Error(`Several ids start with ${reference}: give more digits.`)
    if (!fitting.length) throw fault
    return fitting[0]
  }
}
