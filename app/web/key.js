// The service's key, which is asked for when a request is refused and kept until the tab closes.

const STORED = "planecode-key"
const dialog = document.querySelector("#key")
const input = dialog.querySelector("input")
let asking = null
let isDeclined = false

// After Escape, only something that the visitor does brings the question back.
addEventListener("click", () => { isDeclined = false }, {capture: true})

export const storedKey = () => sessionStorage.getItem(STORED)

function showDialog() {
  dialog.querySelector(".error").textContent = storedKey() === null ? "" : "That key is wrong."
  dialog.returnValue = ""
  dialog.showModal()
  return new Promise(done => dialog.addEventListener("close", () => {
    // Only Continue checks the key's letters, and a header cannot hold all of them.
    isDeclined = dialog.returnValue !== "continue"
    if (!isDeclined) sessionStorage.setItem(STORED, input.value.trim())
    input.value = ""
    asking = null
    done(!isDeclined)
  }, {once: true}))
}

// Whether there is now a key to try again with. Requests that are refused together share one question.
export async function replaceKey(refused) {
  if (storedKey() !== refused) return true
  return !isDeclined && (asking ??= showDialog())
}
