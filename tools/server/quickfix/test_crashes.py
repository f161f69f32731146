"""Through `kill -9` under load, no order runs twice and no report is lost or repeated."""

import random
from collections import Counter

from trader import NEW, OLD, until

KILLS = 5


def test_fills_equal_the_journals(venue, log_on):
    venue.start()
    traders = {"ALFA": log_on(OLD, "ALFA"), "BETA": log_on(NEW, "BETA")}
    copy = log_on(NEW, "OPS", TargetCompID="TAPEBOOK-COPY")
    rng, sent = random.Random(1), {name: [] for name in traders}

    def load(count):
        for _ in range(count):
            name = rng.choice(list(traders))
            order = f"{name}-{len(sent[name])}"
            terms = f"54={rng.randint(1, 2)} 38={rng.randint(1, 99)} 44={rng.randint(19, 21)}"
            traders[name].send(f"D 11={order} 55=ABC 40=2 {terms}")
            sent[name].append(order)

    for kill in range(KILLS):
        until("logons", lambda: all(it.is_logged_on for it in [*traders.values(), copy]))
        # Some kills fall in the middle of the recovery from the last.
        load(rng.randint(500, 1500) if kill % 2 == 0 else 20)
        venue.kill()
        load(100)
        until("the loss", lambda: not any(it.is_logged_on for it in [*traders.values(), copy]))
        venue.start()
        # A fill while they are away, so that a report is sure to need resending.
        venue.post(f"order participant=OPS id={kill} symbol=ABC side=buy qty=500 price=21")

    def acknowledged(name):
        return [it[11] for it in traders[name].received if it.get(150) == "0"]

    for name in traders:
        until(f"{name}'s orders", lambda name=name: len(acknowledged(name)) >= len(sent[name]))
    # The answer comes after every report.
    for trader in [*traders.values(), copy]:
        trader.send("e 324=last 55=ABC 263=0")
        until("the last answer", lambda it=trader: it.received[-1].get(324) == "last")
    venue.terminate()

    venue.run("verify tape")
    trades = venue.run("export tape trades --format jsonl")
    commands = [it for it in venue.run("export tape commands") if it["type"] == "order"]
    journaled = [
        (it[party], f"T{it['trade_id']}{letter}", it[order], str(it["qty"]), it["price"])
        for it in trades
        for party, order, letter in [("buyer", "buy_id", "B"), ("seller", "sell_id", "S")]
    ]
    assert len(trades) > 1000
    for name, trader in traders.items():
        assert [it["id"] for it in commands if it["participant"] == name] == sent[name]
        assert acknowledged(name) == sent[name]
        fills = [(name, it[17], it[11], it[32], it[31]) for it in trader.received if 32 in it]
        assert fills == [it for it in journaled if it[0] == name]

        filled = Counter()
        for fill in (it for it in trader.received if 32 in it):
            filled[fill[11]] += int(fill[32])
            assert (int(fill[14]), int(fill[151])) == (
                filled[fill[11]],
                int(fill[38]) - filled[fill[11]],
            )
        assert any(it[35] == "2" for it in trader.admin), "no order had to be resent"
    assert [
        (it[448], it[17], it[11], it[32], it[31]) for it in copy.received if 32 in it
    ] == journaled

    for trader in [*traders.values(), copy]:
        assert trader.logons > KILLS
        assert trader.complaints == []
        assert not any(it[35] == "3" for it in trader.admin)
    assert any(it.get(43) == "Y" for it in copy.received), "no report had to be resent"
