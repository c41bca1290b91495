//! Draws figures as SVG.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use semg_base::error::{Context, Result};

use super::figure::{Axes, Figure, Plot, Series};

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = std::result::Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// The colours of Okabe and Ito (2008), which stay apart for colour-blind readers. Past them, marks
/// change and lines pale.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
const FAINT: RGBColor = RGBColor(190, 190, 190);
const LETTER_WIDTH: i32 = 7;
const LONGEST_NAME: usize = 32;
const STRIP_HEIGHT: u32 = 56;
const KEY_WIDTH: u32 = 80;

fn style(size: i32, horizontal: HPos) -> TextStyle<'static> {
    TextStyle::from(("sans-serif", size)).pos(Pos::new(horizontal, VPos::Center))
}

/// XML has no way to write most control characters.
fn label(name: &str) -> String {
    let shown: String = name
        .chars()
        .take(LONGEST_NAME)
        .map(|letter| if letter.is_control() { '?' } else { letter })
        .collect();
    if name.chars().count() > LONGEST_NAME {
        shown + "…"
    } else {
        shown
    }
}

fn widest<'a>(names: impl Iterator<Item = &'a String>) -> i32 {
    names
        .map(|name| label(name).chars().count() as i32 * LETTER_WIDTH)
        .max()
        .unwrap_or(0)
}

fn span(values: impl Iterator<Item = f64>, margin: f64) -> Range<f64> {
    let (low, high) = values.fold((f64::MAX, f64::MIN), |(low, high), value| {
        (low.min(value), high.max(value))
    });
    match high - low {
        width if width > 1e-9 * high.abs() && width > 1e-200 => {
            low - margin * width..high + margin * width
        }
        _ if low <= high => low - 1.0 - 0.1 * low.abs()..high + 1.0 + 0.1 * high.abs(),
        _ => 0.0..1.0,
    }
}

fn tick(value: &f64) -> String {
    let text = if *value != 0.0 && !(1e-4..1e7).contains(&value.abs()) {
        format!("{value:.1e}")
    } else {
        format!("{value:.5}")
    };
    if text.contains('e') {
        text
    } else {
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    }
}

impl Figure {
    pub fn svg(&self) -> Result<String> {
        let mut svg = String::new();
        let mut draw = |size: (u32, u32), contents: &dyn Fn(&Area) -> Drawn| {
            let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
            area.fill(&WHITE)
                .and_then(|()| contents(&area))
                .and_then(|()| area.present())
                .at("cannot draw a figure")
        };
        match &self.plot {
            Plot::Matrix {
                axes,
                names,
                values,
                decimals,
            } => {
                let (cell, margin) = (
                    (620 / names.len().max(1) as i32).clamp(13, 46),
                    widest(names.iter()) + 44,
                );
                let side = (margin + cell * names.len() as i32 + 12) as u32;
                draw((side + KEY_WIDTH, side), &|area| {
                    matrix(area, axes, names, values, *decimals, [cell, margin])
                })?;
            }
            Plot::Chart {
                axes,
                series,
                whole_x,
            } => {
                let named = series.iter().filter(|series| !series.name.is_empty());
                let (legend, rows) = (
                    widest(named.clone().map(|series| &series.name)) as u32 + 44,
                    named.count() as u32,
                );
                draw((600 + legend, (rows * 18 + 30).max(400)), &|area| {
                    chart(area, axes, series, *whole_x)
                })?;
            }
            Plot::Strips { axes, series } => {
                draw((860, STRIP_HEIGHT * series.len() as u32 + 56), &|area| {
                    strips(area, axes, series)
                })?
            }
        }
        Ok(svg)
    }
}

/// The power lets small values, which are the mistakes, be seen beside large ones.
fn shade(share: f64) -> RGBColor {
    let towards = |dark: f64| (250.0 + (dark - 250.0) * share.max(0.0).powf(0.75)) as u8;
    RGBColor(towards(8.0), towards(69.0), towards(148.0))
}

fn matrix(
    area: &Area,
    axes: &Axes,
    names: &[String],
    values: &[Vec<f64>],
    decimals: usize,
    [cell, margin]: [i32; 2],
) -> Drawn {
    let (extent, largest) = (
        cell * names.len() as i32,
        values
            .iter()
            .flatten()
            .fold(1e-12, |most: f64, value| most.max(*value)),
    );
    let upright = |style: TextStyle<'static>| style.transform(FontTransform::Rotate270);
    for (row, (name, values)) in names
        .iter()
        .zip(values)
        .enumerate()
        .map(|(row, both)| (row as i32, both))
    {
        let middle = row * cell + cell / 2;
        area.draw_text(
            &label(name),
            &style(15, HPos::Right),
            (margin - 6, 8 + middle),
        )?;
        area.draw_text(
            &label(name),
            &upright(style(15, HPos::Right)),
            (margin + middle, 14 + extent),
        )?;
        for (column, value) in (0..).zip(values) {
            let (left, top) = (margin + column * cell, 8 + row * cell);
            area.draw(&Rectangle::new(
                [(left, top), (left + cell - 1, top + cell - 1)],
                shade(value / largest).filled(),
            ))?;
            let text = format!("{value:.decimals$}");
            if cell >= 28 && text.bytes().any(|digit| (b'1'..=b'9').contains(&digit)) {
                let ink = if value / largest > 0.45 {
                    &WHITE
                } else {
                    &BLACK
                };
                area.draw_text(
                    &text,
                    &style(14, HPos::Center).color(ink),
                    (left + cell / 2, top + cell / 2),
                )?;
            }
        }
    }
    let (left, steps) = (margin + extent + 12, 24);
    for step in 0..steps {
        let [top, bottom] = [step + 1, step].map(|edge| 8 + extent - extent * edge / steps);
        let colour = shade(f64::from(step) / f64::from(steps - 1));
        area.draw(&Rectangle::new(
            [(left, top), (left + 14, bottom)],
            colour.filled(),
        ))?;
    }
    for (value, height) in [(largest, 15), (0.0, extent + 1)] {
        area.draw_text(
            &format!("{value:.decimals$}"),
            &style(14, HPos::Left),
            (left + 19, height),
        )?;
    }
    area.draw_text(
        &axes.x,
        &style(17, HPos::Center),
        (margin + extent / 2, extent + margin - 4),
    )?;
    area.draw_text(
        &axes.y,
        &upright(style(17, HPos::Center)),
        (12, 8 + extent / 2),
    )
}

fn mark(area: &Area, at: (i32, i32), index: usize, colour: RGBAColor) -> Drawn {
    match index / COLOURS.len() % 4 {
        0 => area.draw(&Circle::new(at, 3, colour.filled())),
        1 => area.draw(&TriangleMarker::new(at, 4, colour.filled())),
        2 => area.draw(&Cross::new(at, 3, colour.stroke_width(2))),
        _ => area.draw(&Circle::new(at, 3, colour.stroke_width(1))),
    }
}

fn chart(area: &Area, axes: &Axes, series: &[Series], whole_x: bool) -> Drawn {
    let points = || series.iter().flat_map(|series| &series.points);
    let (x, y) = (
        span(points().map(|point| point.0), 0.03),
        span(points().map(|point| point.1), 0.06),
    );
    let x_ticks = if whole_x {
        ((x.end - x.start) as usize + 2).min(12)
    } else {
        8
    };
    let (left, _) = area.split_horizontally(600);
    let mut chart = ChartBuilder::on(&left)
        .margin(12)
        .x_label_area_size(46)
        .y_label_area_size(62)
        .build_cartesian_2d(x, y)?;
    let x_tick = |value: &f64| {
        if whole_x && value.fract() != 0.0 {
            String::new()
        } else {
            tick(value)
        }
    };
    let mut mesh = chart.configure_mesh();
    mesh.x_desc(&axes.x)
        .y_desc(&axes.y)
        .x_labels(x_ticks)
        .y_labels(8)
        .x_label_formatter(&x_tick)
        .y_label_formatter(&tick);
    mesh.max_light_lines(0)
        .bold_line_style(RGBColor(235, 235, 235))
        .label_style(("sans-serif", 15))
        .axis_desc_style(("sans-serif", 17))
        .draw()?;
    let (faint, bold): (Vec<&Series>, Vec<&Series>) =
        series.iter().partition(|series| series.is_faint);
    let mut legend_top = 22;
    for (index, series) in faint
        .into_iter()
        .map(|series| (0, series))
        .chain(bold.into_iter().enumerate())
    {
        let colour = if series.is_faint {
            FAINT
        } else {
            COLOURS[index % COLOURS.len()]
        };
        let pen = colour
            .mix(1.0 / (1.0 + 1.5 * (index / COLOURS.len() % 4) as f64))
            .stroke_width(if series.is_faint { 1 } else { 2 });
        if series.has_line {
            chart.draw_series(LineSeries::new(series.points.iter().copied(), pen))?;
        }
        for point in series.points.iter().filter(|_| series.has_marks) {
            mark(
                area,
                chart.backend_coord(point),
                index,
                colour.mix(if series.has_line { 1.0 } else { 0.6 }),
            )?;
        }
        if !series.name.is_empty() {
            if series.has_line {
                area.draw(&PathElement::new(
                    [(604, legend_top), (624, legend_top)],
                    pen,
                ))?;
            }
            if series.has_marks {
                mark(area, (614, legend_top), index, colour.mix(1.0))?;
            }
            area.draw_text(
                &label(&series.name),
                &style(15, HPos::Left),
                (630, legend_top),
            )?;
            legend_top += 18;
        }
    }
    Ok(())
}

fn strips(area: &Area, axes: &Axes, series: &[Series]) -> Drawn {
    let x = span(
        series
            .iter()
            .flat_map(|series| &series.points)
            .map(|point| point.0),
        0.0,
    );
    let margin = widest(series.iter().map(|series| &series.name)) + 16;
    for (index, one) in series.iter().enumerate() {
        let (top, is_last) = (STRIP_HEIGHT * index as u32 + 4, index + 1 == series.len());
        let axis_height = if is_last { 46 } else { 0 };
        let strip = area.clone().shrink(
            (margin as u32, top),
            (840 - margin as u32, STRIP_HEIGHT + axis_height),
        );
        let y = span(one.points.iter().map(|point| point.1), 0.05);
        let mut chart = ChartBuilder::on(&strip)
            .margin_top(6)
            .x_label_area_size(axis_height)
            .y_label_area_size(64)
            .build_cartesian_2d(x.clone(), y)?;
        let mut mesh = chart.configure_mesh();
        mesh.disable_mesh()
            .x_desc(&axes.x)
            .y_labels(3)
            .x_label_formatter(&tick)
            .y_label_formatter(&tick);
        mesh.label_style(("sans-serif", 13))
            .axis_desc_style(("sans-serif", 17))
            .draw()?;
        chart.draw_series(LineSeries::new(one.points.iter().copied(), COLOURS[0]))?;
        area.draw_text(
            &label(&one.name),
            &style(15, HPos::Left),
            (6, (top + STRIP_HEIGHT / 2) as i32),
        )?;
    }
    Ok(())
}
