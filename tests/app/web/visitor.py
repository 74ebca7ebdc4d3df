"""Someone at the page, who waits for what they need to appear."""

from tests.processes import PATIENCE_SECONDS

# Waits for an element that holds some text, does something to it, and gives its text.
ON = """async (selector, text, deed, value) => {
    const find = () => [...document.querySelectorAll(selector)].find(
        node => node.checkVisibility() && node.textContent.includes(text) && node.ariaDisabled != "true")
    const node = find() ?? await new Promise((give, fail) => {
        const look = () => find() && end(give, find())
        const changes = new MutationObserver(look)
        const missing = () => new Error(`no ${selector} with ${text} in: ${document.body.innerText}`)
        const deadline = setTimeout(() => end(fail, missing()), PATIENCE_SECONDS * 1000)
        function end(settle, result) {
            changes.disconnect()
            removeEventListener("focusin", look)
            clearTimeout(deadline)
            settle(result)
        }
        changes.observe(document, {subtree: true, childList: true, attributes: true, characterData: true})
        addEventListener("focusin", look)
    })
    if (deed) node.focus()
    if (deed == "click") node.click ? node.click() : node.dispatchEvent(new MouseEvent("click"))
    if (deed == "fill") {
        node.value = value
        for (const kind of ["input", "change"]) node.dispatchEvent(new Event(kind, {bubbles: true}))
    }
    if (deed == "drop") {
        const drop = new Event("drop", {cancelable: true})
        drop.dataTransfer = {files: [new File([new Uint8Array(value)], "dropped")]}
        node.dispatchEvent(drop)
    }
    return node.textContent
}""".replace("PATIENCE_SECONDS", str(PATIENCE_SECONDS))
# The next answer from a route is kept from the page until `release()`, which ends once the page has had it.
HOLD = """route => {
    const send = window.fetch
    const [held, released] = [Promise.withResolvers(), Promise.withResolvers()]
    window.fetch = async (path, options) => {
        if (!path.endsWith(route)) return send(path, options)
        window.fetch = send
        const answer = await send(path, options)
        const data = await answer.json()
        held.resolve()
        await released.promise
        return {ok: answer.ok, status: answer.status, json: async () => data}
    }
    window.release = async () => {
        await held.promise
        released.resolve()
        await new Promise(go => setTimeout(go))  // the page's promises all settle before the next task
    }
}"""


class Visitor:
    def __init__(self, tab, url):
        self.tab = tab
        self.url = url

    def opens(self, fragment=""):
        self.tab.open(f"{self.url}/#{fragment.rpartition('/')[2]}")

    def sees(self, selector, text=""):
        return self.tab.call(ON, selector, text)

    def presses(self, text, selector="button"):
        self.tab.call(ON, selector, text, "click")

    def fills(self, selector, value):
        self.tab.call(ON, selector, "", "fill", value)

    def drops(self, selector, data):
        self.tab.call(ON, selector, "", "drop", list(data))

    def types(self, *keys):
        for key in keys:
            self.tab.press(key)

    def holds_back(self, route):
        self.tab.call(HOLD, route)

    def finds(self, expression):
        return self.tab.call(f"() => {expression}")

    def value_of(self, selector):
        self.sees(selector)
        return self.tab.call("selector => document.querySelector(selector).value", selector)

    def counts(self, selector):
        visible = "selector => [...document.querySelectorAll(selector)].filter(node => node.checkVisibility()).length"
        return self.tab.call(visible, selector)

    def fills_in(self, kind, **texts):
        """The form then holds nothing else."""
        self.fills("#kind", kind)
        self.tab.call(
            """texts => {
                for (const box of document.querySelectorAll("[id^=member-]")) {
                    const text = texts[box.id.replace("member-", "")] ?? ""
                    if (box.type == "checkbox") box.checked = text != ""
                    else box.value = text
                    box.dispatchEvent(new Event("input"))
                }
            }""",
            texts,
        )

    def registers(self):
        """Gives the id."""
        self.presses("Register", "form button")
        self.sees("dl")
        return self.finds("location.hash.slice(1)")

    def damages(self, how, count):
        self.fills("#amount", str(count))
        self.presses(how)
