//! Answers as JSON and in words, the same on the command line, in the browser and in Python.

mod book;
mod explanations;
mod words;

pub use book::{Depth, Rung, add_status, add_unshown};
pub use explanations::{add_life_event, json, life_heading, story_record, write_life};
pub use words::{
    command_words, latest_of, listed, only_listed, order_name, some_of, span, suggestion, zone,
};
