//! Seeded days at a small depository in UTC, with little to go round and some bad commands.

use fastrand::Rng;
use tapebook::Command;

const STEPS: usize = 900;
const NAMES: [&str; 4] = ["A", "B", "C", "D"];

/// `PRICED` is worth 10, `BARE` has no price, and each `CP` is paper.
const SETUP: &str = "\
instrument symbol=PRICED reference_price=10
instrument symbol=BARE
depository delivery_threshold=150 payment_threshold=100
account participant=A
account participant=B debit_cap=50
account participant=C debit_cap=100
account participant=D debit_cap=300
money_market symbol=CP1 issuer=X paying_agent=A maturity=2024-03-01 face=10
money_market symbol=CP2 issuer=Y paying_agent=A maturity=2024-03-01 face=5
money_market symbol=CP3 issuer=X paying_agent=B maturity=2024-03-02
";

struct Dealer {
    rng: Rng,
    /// The sender, id and likely receiver of each item so far.
    sent: Vec<(&'static str, usize, &'static str)>,
}

pub fn stream(seed: u64) -> Vec<Command> {
    let mut dealer = Dealer { rng: Rng::with_seed(seed), sent: Vec::new() };
    let (mut text, mut day, mut minute) = (SETUP.to_owned(), 1, 13 * 60);
    for _ in 0..STEPS {
        minute += dealer.rng.u32(0..5) / 3 + dealer.rng.u32(0..60) / 59 * 10;
        if minute > 15 * 60 + 35 {
            (day, minute) = (day + 1, dealer.rng.u32(12 * 60..15 * 60));
        }
        let time = format!("2024-03-{day:02}T{:02}:{:02}:00Z", minute / 60, minute % 60);
        text += &format!("{} time={time}\n", dealer.command());
    }
    crate::read(&(text + "clock time=2024-04-01T00:00:00Z"))
}

impl Dealer {
    fn one_of(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    fn is_rare(&mut self) -> bool {
        self.rng.u8(..50) == 0
    }

    fn name(&mut self) -> &'static str {
        if self.is_rare() { "NOBODY" } else { self.one_of(&NAMES) }
    }

    fn symbol(&mut self) -> &'static str {
        let known = ["PRICED", "PRICED", "PRICED", "BARE", "CP1", "CP2", "CP3"];
        if self.is_rare() { "NOTHING" } else { self.one_of(&known) }
    }

    /// Mostly on a grid, so that amounts tie and fall exactly on bounds.
    fn amount(&mut self) -> String {
        match self.rng.u8(..40) {
            0 => self.one_of(&["-1", "0", "1000000000000000.01"]).to_owned(),
            1..8 => format!("{}9.99", self.rng.u8(1..16)),
            _ => (self.rng.u32(1..18) * 10).to_string(),
        }
    }

    fn qty(&mut self) -> u64 {
        if self.is_rare() { 0 } else { self.rng.u64(1..12) }
    }

    fn new_id(&mut self, from: &'static str, to: &'static str) -> usize {
        let id = self.sent.len().saturating_sub(self.rng.usize(..12) / 11 * self.rng.usize(..5));
        self.sent.push((from, id, to));
        id
    }

    fn recent(&mut self) -> (&'static str, usize, &'static str) {
        let back = self.rng.usize(..8);
        let (from, id, to) = self.sent.iter().rev().nth(back).copied().unwrap_or(("A", 0, "B"));
        (from, id, if self.rng.u8(..10) == 0 { self.name() } else { to })
    }

    fn command(&mut self) -> String {
        let (who, to, symbol) = (self.name(), self.name(), self.symbol());
        let (amount, qty, (sender, id, receiver)) = (self.amount(), self.qty(), self.recent());
        match self.rng.u8(..100) {
            0..26 => {
                let id = self.new_id(who, to);
                format!(
                    "deliver participant={who} id={id} to={to} symbol={symbol} qty={qty} amount={amount}"
                )
            }
            26..42 => {
                let id = self.new_id(who, to);
                format!("payment_order participant={who} id={id} to={to} amount={amount}")
            }
            42..50 => {
                let symbol = self.one_of(&["CP1", "CP1", "CP2", "CP2", "CP3", symbol]);
                let id = self.new_id(who, if symbol == "CP3" { "B" } else { "A" });
                format!("present participant={who} id={id} symbol={symbol} qty={qty}")
            }
            50..75 => format!("approve participant={receiver} from={sender} id={id}"),
            75..78 => format!("refuse participant={receiver} from={sender} id={id}"),
            78..81 => format!("cancel_item participant={sender} id={id}"),
            81..84 => {
                let agent = self.one_of(&["A", "A", "B", who]);
                let issuer = self.one_of(&["", "issuer=X", "issuer=Y"]);
                format!("approve_maturities participant={agent} {issuer}")
            }
            84..90 => format!("deposit participant={who} symbol={symbol} qty={}", qty * 2),
            90..92 => format!("deposit participant={who} amount={amount}"),
            92..94 => format!("account participant={} debit_cap={amount}", self.one_of(&NAMES)),
            94..97 => {
                let from = if self.rng.bool() { format!("from={to}") } else { String::new() };
                let amount = if self.rng.u8(..3) == 0 { "off" } else { &amount };
                format!("approval_limit participant={who} {from} amount={amount}")
            }
            97..99 => format!("contingency active={}", self.rng.bool()),
            _ => format!(
                "depository delivery_threshold={} payment_threshold={} overvalued_percent={} \
                 late_cutoff={} recycle_cutoff={} approval_cutoff={}",
                self.one_of(&["150", "100", "off"]),
                self.one_of(&["100", "50", "off"]),
                self.one_of(&["50", "100", "off"]),
                self.one_of(&["15:00", "14:30", "off"]),
                self.one_of(&["15:10", "15:00", "off"]),
                self.one_of(&["15:30", "15:10", "off"]),
            ),
        }
    }
}
