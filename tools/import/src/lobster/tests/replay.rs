//! Runs an import through the reducer, checking what must hold of every import.

use crate::ImportError;
use crate::lobster::{Request, Summary, write_lobster_row};
use tapebook::{Action, Command, Event, EventKind, Fact, Feed, Origin, State};

pub struct Replay {
    /// The book after each message, as LOBSTER writes it.
    pub rows: Vec<String>,
    pub feed: Vec<Feed>,
    pub events: Vec<Event>,
    pub summary: Summary,
    pub warnings: Vec<String>,
}

pub fn replay(request: Request, levels: usize) -> Result<Replay, ImportError> {
    let import = super::survey(request)?;
    let (mut state, mut events) = (State::new(), Vec::new());
    let symbol = import.listing().symbol;
    let listing = Action::Instrument(Box::new(import.listing()));
    state.apply(&Command::new(import.first_time, listing), &mut events);

    let (mut rows, mut feed) = (Vec::new(), Vec::<Feed>::new());
    let mut commands = import.commands();
    for command in &mut commands {
        let command = command?;
        state.apply(&command, &mut events);
        let Action::Feed(fact) = command.action else { panic!("not a fact: {command:?}") };
        if fact.origin == Origin::BookFile {
            assert_ne!(feed.last().unwrap().origin, Origin::Inferred);
            rows.pop();
        }
        if fact.origin != Origin::Inferred {
            let mut row = Vec::new();
            write_lobster_row(&mut row, state.book(&symbol), levels);
            rows.push(String::from_utf8(row).unwrap().trim_end().to_owned());
        }
        feed.push(fact);
    }

    let (summary, warnings) = (commands.summary(), commands.warnings());
    assert_eq!(events.iter().find(|event| matches!(event.kind, EventKind::Rejected(_))), None);
    assert_eq!(feed[0].fact, Fact::Clear);
    assert_ne!(feed.last().unwrap().origin, Origin::Inferred);
    assert_eq!(state.time(), import.last_time);
    assert_eq!((rows.len() as u64, summary.messages), (import.messages, import.messages));
    let again = import.commands().map(|command| command.unwrap().action);
    assert!(again.eq(feed.iter().cloned().map(Action::Feed)), "a second reading differs");
    Ok(Replay { rows, feed, events, summary, warnings })
}
