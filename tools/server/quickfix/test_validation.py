"""All that the server can send passes QuickFIX's dictionaries."""

import re
import subprocess
from datetime import UTC, datetime, timedelta

import pytest
import quickfix

from trader import NEW, OLD, dictionary, until

both_versions = pytest.mark.parametrize("version", [OLD, NEW])


def orders(venue, alfa, old):
    alfa.send("D 11=a 1=acct 55=ABC 54=1 38=100 40=2 44=20").expect("8 11=a 150=0")
    alfa.send("G 11=b 41=a 55=ABC 54=1 38=90 40=2 44=20").expect("8 11=b 150=5")
    alfa.send("D 11=s 55=ABC 54=1 38=5 40=4 44=19 99=20").expect("8 150=0")
    alfa.send("D 11=x 55=ABC 54=5 38=30 40=1").expect("8 150=0")
    alfa.expect("8 17=T1B 39=1 12=-0.06")
    alfa.expect("8 17=T1S 39=2")
    alfa.expect("8 11=s 150=D")
    venue.post("bust trade_id=1")
    alfa.expect("8 19=T1B")
    alfa.expect("8 19=T1S")
    alfa.send("D 11=p 55=ABC 54=1 38=5 40=P 18=R 211=-1").expect("8 150=0")
    alfa.expect("8 150=D 378=3")
    alfa.send("F 11=q 41=p 55=ABC 54=1").expect("8 150=4")
    alfa.send("D 11=d 55=ABC 54=2 38=1 40=1 7928=D").expect("8 150=0")
    alfa.expect("8 150=D 378=5")
    alfa.expect("8 150=4")
    alfa.send(f"D 11=c 55=ABC 54=1 38=1 {'40=5' if old else '40=1 59=7'}").expect("8 150=0")
    alfa.send(f"H 11=b 55=ABC 54=1 {'' if old else '790=r'}").expect("8 17=0 39=0")
    alfa.send("F 11=m 41=* 55=* 54=7" if old else "q 11=m 530=7")
    if not old:
        alfa.expect("r 533=3")
    for name in "bsc":
        alfa.expect(f"8 11={name} 150=4")
    end = f"{datetime.now(UTC) + timedelta(seconds=3):%Y%m%d-%H:%M:%S}"
    alfa.send(f"D 11=e 55=ABC 54=1 38=1 40=2 44=9 59=6 126={end}").expect("8 150=0")
    alfa.expect("8 150=C")


def rejections(alfa, old):
    alfa.send("D 11=r 55=NO 54=1 38=1 40=1").expect("8 150=8 103=1")
    alfa.send("D 11=r 55=ABC 54=8 38=1.5 40=D").expect("8 150=8")
    alfa.send("H 11=none 55=ABC 54=1").expect("8 39=8")
    alfa.send("F 11=r 41=none 55=ABC 54=1").expect("9 102=1")
    alfa.send("G 11=r 41=b 55=ABC 54=1 38=1 40=1").expect("9 102=0")
    alfa.send("F 11=r 41=* 55=* 54=7" if old else "q 11=r 530=3").expect("9" if old else "r 531=0")
    alfa.send("e 324=r 55=NO 263=0").expect("j 380=2")
    alfa.send("Q 37=1 17=1 127=A 55=ABC 54=1").expect("j 380=3")


def quotes_and_halts(venue, alfa, old):
    ack = "b" if old else "AI"
    alfa.send("S 117=q 55=ABC 132=11 133=10 134=1 135=1").expect(f"{ack} 297=5")
    for cancel in [1, 4]:
        alfa.send("S 117=q 55=ABC 132=10 133=11 134=1 135=1").expect(f"{ack} 297=0")
        alfa.send(f"Z 117=z 298={cancel} 55=ABC").expect(f"{ack} 297={cancel}")
    alfa.send("S 117=q 55=ABC 132=10 134=1").expect(ack)
    alfa.send("e 324=r 55=ABC 263=0").expect("f 326=17")
    venue.post("halt symbol=ABC reason=news")
    alfa.expect("f 326=2")
    alfa.expect("8 11=q 150=4")
    venue.post("resume symbol=ABC")
    alfa.expect("f 326=3")
    for phase, status in [("call", 5), ("closed", 18)]:
        venue.post(f"phase symbol=ABC phase={phase}")
        alfa.expect(f"f 326={status}")


@both_versions
def test_every_type_of_message_is_valid(venue, log_on, version):
    venue.start()
    old = version == OLD
    alfa = log_on(version, "ALFA")
    copy = log_on(version, "OPS", TargetCompID="TAPEBOOK-COPY")
    orders(venue, alfa, old)
    rejections(alfa, old)
    quotes_and_halts(venue, alfa, old)
    assert [message[35] for message in alfa.admin if message[35] != "0"] == ["A"]

    # A Reject, and a Heartbeat. Then a gap each way, for a ResendRequest and a SequenceReset.
    alfa.send("D 11=r 55=ABC 54=1").await_admin("3")
    alfa.send("1 112=x").await_admin("0")
    session = quickfix.Session.lookupSession(alfa.id)
    session.setNextSenderMsgSeqNum(session.getExpectedSenderNum() + 5)
    alfa.send("0").await_admin("2")
    alfa.send("1 112=y")
    until("the gap to close", lambda: any(message.get(112) == "y" for message in alfa.admin))
    first = list(alfa.received)
    session.setNextTargetMsgSeqNum(1)
    alfa.send("e 324=r 55=ABC 263=0").await_admin("4")
    until("the resend", lambda: len(alfa.received) > 2 * len(first) or alfa.complaints)
    again = alfa.received[len(first) : -1]
    assert [(it[34], it[122]) for it in again] == [(it[34], it[52]) for it in first]

    venue.terminate()
    for trader in [alfa, copy]:
        trader.await_admin("5")
        assert trader.complaints == []
    assert {it[35] for it in first} == {"8", "9", "f", "j", *(["b"] if old else ["AI", "r"])}
    copies = [it for it in copy.received if it[35] == "8"]
    reports = [it for it in first if it[35] == "8" and it[37] != "NONE" and it[17] != "0"]
    assert [it[17] for it in copies] == [it[17] for it in reports]
    assert {it[109 if old else 448] for it in copies} == {"ALFA"}


@both_versions
def test_a_test_request_is_valid(venue, log_on, version):
    venue.start()
    # It promises a Heartbeat every two seconds, and sends one every thirty.
    alfa = log_on(version, "ALFA", logon="108=2")
    alfa.await_admin("1")
    assert alfa.complaints == []


def test_the_engine_does_reject_what_its_dictionary_lacks(venue, log_on, tmp_path):
    narrow = tmp_path / "narrow.xml"
    field = r"<field name=.LeavesQty. required=.Y. ?/>"
    narrow.write_text(re.sub(field, "", dictionary(NEW).read_text()))
    venue.start()
    alfa = log_on(NEW, "ALFA", DataDictionary=str(narrow))
    alfa.send("D 11=a 55=ABC 54=1 38=1 40=2 44=9")
    until("a Reject", lambda: alfa.complaints)
    assert (alfa.complaints[0][371], alfa.received) == ("151", [])


def test_it_trades_over_tls(venue, log_on, tmp_path):
    request = (
        "openssl req -x509 -newkey rsa:2048 -nodes -days 2 -keyout key.pem -out cert.pem "
        "-subj /CN=localhost -addext subjectAltName=IP:127.0.0.1"
    )
    subprocess.run(request.split(), cwd=tmp_path, check=True, capture_output=True)
    venue.start("--tls-cert cert.pem --tls-key key.pem")
    alfa = log_on(NEW, "ALFA", CertificationAuthoritiesFile=str(tmp_path / "cert.pem"))
    alfa.send("D 11=a 55=ABC 54=1 38=1 40=2 44=9").expect("8 150=0")
    alfa.send("D 11=b 55=ABC 54=2 38=1 40=1").expect("8 150=0")
    alfa.expect("8 17=T1B")
