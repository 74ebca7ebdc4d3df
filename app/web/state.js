// A view keeps all that it shows in one state, and `render` draws it from that alone.

const PAUSE_MILLISECONDS = 250

export class Store {
  #edition = 0
  #timer

  constructor(state, render) {
    this.state = {fault: null, busy: null, ...state}
    this.render = render
  }

  // A change that outdates nothing.
  amend(changes) {
    this.state = {...this.state, ...changes}
    this.render(this.state)
  }

  // A change of the input. The last fault, and every answer that is still on its way, were about the old input.
  edit(changes) {
    this.#edition++
    clearTimeout(this.#timer)
    this.amend({fault: null, busy: null, ...changes})
  }

  // `work` gives the changes to make, or throws a fault, which is shown at `place` unless it names its own.
  // The result says whether the changes were made.
  async attempt(place, work) {
    if (this.state.busy === place) return false
    this.edit({busy: place})
    const changes = await this.#ifStillWanted(work, fault => ({fault: Object.assign(fault, {place: fault.place ?? place})}))
    if (changes) this.amend({busy: null, ...changes})
    return Boolean(changes) && !changes.fault
  }

  // For work that follows typing. Half-typed input is no fault yet, so `otherwise` says what to make of one.
  afterPause(work, otherwise) {
    this.#timer = setTimeout(async () => {
      const changes = await this.#ifStillWanted(work, otherwise)
      if (changes) this.amend(changes)
    }, PAUSE_MILLISECONDS)
  }

  async #ifStillWanted(work, otherwise) {
    const edition = this.#edition
    const changes = await work(this.state).catch(otherwise)
    return edition === this.#edition ? changes : null
  }
}

export const faultAt = (state, place) => (state.fault?.place === place ? state.fault.message : "")
