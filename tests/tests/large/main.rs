//! The reducer beside the reference model, on inputs large enough for its indexes to come into use.
//!
//! Each module has its own generator. A generator reads the reducer's books only to aim its next
//! command, and what each command must give comes from the model.

mod contingent_orders;
mod crowded_levels;
mod crowded_montage;
mod deep_books;
mod held_orders;
mod ids;
mod prices;
mod spellings;
mod venue;
