//! The profit and the position over time, as an SVG image.

use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use jiff::tz::TimeZone;
use plotters::coord::Shift;
use plotters::prelude::*;
use tapebook::State;
use tapebook_backtest::Sample;
use tapebook_journal::Journal;

use super::print::label;
use super::sweep::Run;
use super::time_axis::TimeAxis;
use crate::console::zone;
use crate::failure::{Failure, Outcome};
use crate::sink::Sink;

/// Of a larger sweep, only this many of the most profitable runs are drawn.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0x55, 0x55, 0x55),
    RGBColor(0x99, 0x99, 0x33),
];
const FONT: (&str, u32) = ("sans-serif", 15);

type Drawn = Result<(), DrawingAreaErrorKind<io::Error>>;

/// Opened before the backtest, so that a bad name does not waste it.
pub fn open(path: &Path, journal: &Journal) -> Outcome<Sink> {
    if path.extension().is_none_or(|it| !it.eq_ignore_ascii_case("svg")) {
        return Err(Failure::Input(format!(
            "--chart {}: the name must end in .svg",
            path.display()
        )));
    }
    Sink::open(Some(path), journal)
}

pub fn draw(mut sink: Sink, runs: &[Run], end: &State) -> Outcome {
    let mut best = Vec::from_iter(runs);
    best.sort_by_key(|run| std::cmp::Reverse(run.report.pnl));
    best.truncate(COLOURS.len());
    let mut svg = String::new();
    let drawn = page(&mut svg, &best, &zone(end)).map_err(io::Error::other);
    let written = drawn.and_then(|()| {
        let mut out = sink.writer();
        out.write_all(svg.as_bytes()).and_then(|()| out.flush())
    });
    sink.finish(written)
}

fn page(svg: &mut String, runs: &[&Run], zone: &TimeZone) -> Drawn {
    let page = SVGBackend::with_string(svg, (1000, 620)).into_drawing_area();
    page.fill(&WHITE)?;
    let (upper, lower) = page.split_vertically(400);
    panel(&upper, "profit after fees", runs, zone, true, |it| it.pnl.nanos() as f64 / 1e9)?;
    panel(&lower, "position", runs, zone, false, |it| it.position as f64)?;
    page.present()
}

fn panel(
    area: &DrawingArea<SVGBackend<'_>, Shift>,
    title: &str,
    runs: &[&Run],
    zone: &TimeZone,
    has_legend: bool,
    value: fn(&Sample) -> f64,
) -> Drawn {
    let samples = || runs.iter().flat_map(|run| &run.report.curve);
    let axis = TimeAxis::over(samples().map(|it| it.time), zone);
    let (times, clock) = (axis.range().with_key_points(axis.ticks()), |&at: &u64| axis.label(at));
    let values = range(samples().map(value).chain([0.0]));
    let mut chart = ChartBuilder::on(area);
    chart.margin(14).margin_right(40).x_label_area_size(26).y_label_area_size(84);
    let mut chart = chart.build_cartesian_2d(times, values)?;
    let mut mesh = chart.configure_mesh();
    mesh.y_labels(7).x_label_formatter(&clock).y_desc(title).label_style(FONT);
    mesh.max_light_lines(0).bold_line_style(RGBColor(0xe4, 0xe4, 0xe4)).draw()?;
    for (run, colour) in runs.iter().zip(COLOURS) {
        // A value holds until the next, so the line is of steps.
        let steps =
            run.report.curve.windows(2).flat_map(|pair| {
                [(&pair[0], &pair[0]), (&pair[1], &pair[0]), (&pair[1], &pair[1])]
            });
        let line = LineSeries::new(steps.map(|(at, it)| (at.time.nanos(), value(it))), colour);
        let key = move |(x, y)| PathElement::new([(x, y), (x + 18, y)], colour.stroke_width(3));
        chart.draw_series(line)?.label(label(run)).legend(key);
    }
    if has_legend && runs.len() > 1 {
        let mut legend = chart.configure_series_labels();
        legend.position(SeriesLabelPosition::LowerLeft).background_style(WHITE.mix(0.85));
        legend.label_font(FONT).draw()?;
    }
    Ok(())
}

/// From the least to the most, and never empty.
fn range(values: impl Iterator<Item = f64>) -> Range<f64> {
    let ends = values.map(|it| (it, it)).reduce(|(low, high), (it, _)| (low.min(it), high.max(it)));
    let (low, high) = ends.unwrap_or_default();
    low..if high > low { high } else { low + low.abs() * 1e-9 + 1.0 }
}
