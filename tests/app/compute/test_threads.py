import asyncio

from planecode.app.compute.threads import QuickThread


def test_quick_calls_run_in_order_and_each_gets_its_own_outcome():
    started = []

    def invert(number):
        started.append(number)
        return pow(number, -1, 101)

    async def main():
        thread = QuickThread()
        calls = [thread.run(invert, number) for number in range(100)]
        calls.pop().cancel()
        return await asyncio.gather(*calls, return_exceptions=True)

    fault, *inverses = asyncio.run(main())
    assert started == list(range(99))
    assert isinstance(fault, ValueError) and inverses == [pow(number, 99, 101) for number in range(1, 99)]
