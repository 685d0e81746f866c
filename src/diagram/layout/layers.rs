//! A layered layout (Sugiyama, Tagawa and Toda, 1981) that keeps the members of a host or pool in a box of their own.

use crate::diagram::geometry::{Point, point};
use crate::diagram::{HEADER, footprint};
use crate::model::{Id, Kind, Model};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;
use std::collections::BTreeMap;

const ROW: f32 = 140.0;
const COLUMN_GAP: f32 = 84.0;
const LABELLED_GAP: f32 = 130.0;
const SWEEPS: usize = 8;
/// An attachment that skips more columns than this keeps no row free for itself.
const LONGEST_RESERVED: usize = 8;

/// A node, or the room that a long attachment needs in a column that it passes.
#[derive(Default)]
struct Cell {
    node: Option<Id>,
    column: usize,
    y: f32,
    neighbours: Vec<usize>,
}

/// Whether the node has no attachment and is in no container.
pub fn is_loose(model: &Model, id: Id) -> bool {
    let name = model.name_of(id);
    [model.outgoing(name), model.incoming(name), model.mentioning(name)].iter().all(|ids| ids.is_empty())
        && model.node(id).is_some_and(|node| node.host().is_none())
}

pub fn centres(model: &Model) -> Vec<(Id, Point)> {
    let mut cells = cells(model);
    let mut columns = vec![Vec::new(); cells.iter().map(|cell| cell.column + 1).max().unwrap_or(0)];
    for (index, cell) in
        cells.iter_mut().enumerate().filter(|(_, cell)| !cell.node.is_some_and(|id| is_loose(model, id)))
    {
        cell.y = columns[cell.column].len() as f32 * ROW;
        columns[cell.column].push(index);
    }
    for sweep in 0..=SWEEPS {
        let forwards = sweep % 2 == 0;
        for step in 0..columns.len() {
            let column = if forwards { step } else { columns.len() - 1 - step };
            settle(&mut cells, &mut columns[column], forwards);
        }
    }
    separate_containers(model, &mut cells);

    let width = |cell: &usize| {
        cells[*cell].node.and_then(|id| model.node(id)).map_or(0.0, |node| footprint(node, Point::default()).width())
    };
    let mut left = 0.0;
    let mut centres: Vec<_> =
        model.nodes().filter(|(id, _)| is_loose(model, *id)).map(|(id, _)| (id, Point::default())).collect();
    for column in &columns {
        let width = column.iter().map(width).fold(0.0, f32::max);
        let snapped = |value: f32| (value / 10.0).round() * 10.0;
        centres.extend(column.iter().filter_map(|cell| {
            Some((cells[*cell].node?, point(snapped(left + width / 2.0), snapped(cells[*cell].y))))
        }));
        let names = column.iter().filter_map(|cell| cells[*cell].node).map(|id| model.name_of(id));
        let mut ways = names.flat_map(|name| model.outgoing(name)).filter_map(|way| model.attachment(*way));
        let labelled = ways.any(|way| way.class.is_some() || way.becomes.is_some() || way.call || way.background);
        left += width + if labelled { LABELLED_GAP } else { COLUMN_GAP };
    }
    centres
}

/// Puts each node in the column after the last node that feeds it, leaving out the attachments that close cycles.
fn cells(model: &Model) -> Vec<Cell> {
    let mut graph = DiGraph::<Id, ()>::new();
    let places: BTreeMap<Id, NodeIndex> = model.nodes().map(|(id, _)| (id, graph.add_node(id))).collect();
    let place = |name: &str| places.get(&model.find(name)?).copied();
    let starts_jobs =
        |node: NodeIndex| model.node(graph[node]).is_some_and(|node| matches!(node.tag(), Kind::Source | Kind::Users));
    let ways = model.attachments().filter_map(|(_, way)| place(&way.from).zip(place(&way.to)));
    let ways: Vec<_> = ways.filter(|(_, to)| !starts_jobs(*to)).collect();
    ways.into_iter().for_each(|(from, to)| _ = graph.add_edge(from, to, ()));

    let mut roots: Vec<NodeIndex> = graph.node_indices().collect();
    roots.sort_by_key(|node| graph.neighbors_directed(*node, petgraph::Incoming).next().is_some());
    let mut search = DfsPostOrder::empty(&graph);
    let mut order = Vec::new();
    for root in roots {
        search.move_to(root);
        order.extend(std::iter::from_fn(|| search.next(&graph)));
    }
    let mut finished = vec![0; order.len()];
    order.iter().enumerate().for_each(|(time, node)| finished[node.index()] = time);
    let onward = |from: NodeIndex| {
        graph.neighbors(from).filter(|to| finished[to.index()] < finished[from.index()]).collect::<Vec<_>>()
    };

    let mut cells: Vec<Cell> = graph.node_weights().map(|id| Cell { node: Some(*id), ..Cell::default() }).collect();
    for from in order.iter().rev() {
        for to in onward(*from) {
            cells[to.index()].column = cells[to.index()].column.max(cells[from.index()].column + 1);
        }
    }
    for from in graph.node_indices() {
        for to in onward(from).into_iter().rev().map(NodeIndex::index) {
            let between = cells[from.index()].column + 1..cells[to].column;
            let first = cells.len();
            cells.extend(
                between
                    .clone()
                    .filter(|_| between.len() <= LONGEST_RESERVED)
                    .map(|column| Cell { column, ..Cell::default() }),
            );
            let chain: Vec<usize> = std::iter::once(from.index()).chain(first..cells.len()).chain([to]).collect();
            for pair in chain.windows(2) {
                cells[pair[0]].neighbours.push(pair[1]);
                cells[pair[1]].neighbours.push(pair[0]);
            }
        }
    }
    cells
}

/// Orders a column by where its neighbours on one side are, and puts it as near to them as the spacing allows.
fn settle(cells: &mut [Cell], column: &mut [usize], by_senders: bool) {
    let wish = |cell: usize| {
        let on_side = |other: &&usize| (cells[**other].column < cells[cell].column) == by_senders;
        let heights: Vec<f32> = cells[cell].neighbours.iter().filter(on_side).map(|other| cells[*other].y).collect();
        if heights.is_empty() { cells[cell].y } else { heights.iter().sum::<f32>() / heights.len() as f32 }
    };
    let mut wishes: Vec<(f32, usize)> = column.iter().map(|cell| (wish(*cell), *cell)).collect();
    wishes.sort_by(|one, other| one.0.total_cmp(&other.0));
    // Cells that would collide move as one run, centred on their wishes.
    let mut runs: Vec<(f32, usize)> = Vec::new();
    for (wish, _) in &wishes {
        let (mut top, mut count) = (*wish, 1);
        while let Some((above, more)) = runs.pop_if(|(above, more)| *above + *more as f32 * ROW > top) {
            top = (above * more as f32 + (top - more as f32 * ROW) * count as f32) / (more + count) as f32;
            count += more;
        }
        runs.push((top, count));
    }
    let heights = runs.into_iter().flat_map(|(top, count)| (0..count).map(move |row| top + row as f32 * ROW));
    for ((slot, (_, cell)), y) in column.iter_mut().zip(wishes).zip(heights) {
        (*slot, cells[cell].y) = (cell, y);
    }
}

/// Stacks each container as one block over all the columns that it spans, pushing down whatever is in its way.
fn separate_containers(model: &Model, cells: &mut [Cell]) {
    let container = |id: Id| {
        let node = model.node(id)?;
        node.host().and_then(|host| model.find(host)).or_else(|| model.mentioning(&node.name).first().copied())
    };
    let mut blocks = BTreeMap::<(Option<Id>, usize), Vec<usize>>::new();
    for (index, id) in cells
        .iter()
        .enumerate()
        .filter_map(|(index, cell)| Some((index, cell.node.filter(|id| !is_loose(model, *id))?)))
    {
        blocks.entry(container(id).map_or((None, index), |container| (Some(container), 0))).or_default().push(index);
    }
    if blocks.keys().all(|(container, _)| container.is_none()) {
        return;
    }
    let middle = |members: &[usize]| members.iter().map(|cell| cells[*cell].y).sum::<f32>() / members.len() as f32;
    let mut blocks: Vec<_> =
        blocks.into_iter().map(|((container, _), members)| (middle(&members), container.is_some(), members)).collect();
    blocks.sort_by(|one, other| one.0.total_cmp(&other.0));
    let mut floors = BTreeMap::<usize, f32>::new();
    for (middle, boxed, mut members) in blocks {
        members.sort_by(|one, other| cells[*one].y.total_cmp(&cells[*other].y));
        let mut rows = BTreeMap::<usize, Vec<usize>>::new();
        members.iter().for_each(|cell| rows.entry(cells[*cell].column).or_default().push(*cell));
        let (Some(first), Some(last)) = (rows.keys().next().copied(), rows.keys().next_back().copied()) else {
            continue;
        };
        let height = (rows.values().map(Vec::len).max().unwrap_or(1) - 1) as f32 * ROW;
        let margin = if boxed { 1.5 * HEADER } else { 0.0 };
        let top = floors.range(first..=last).map(|(_, floor)| floor + margin).fold(middle - height / 2.0, f32::max);
        for column in rows.values() {
            let start = top + (height - (column.len() - 1) as f32 * ROW) / 2.0;
            column.iter().enumerate().for_each(|(row, cell)| cells[*cell].y = start + row as f32 * ROW);
        }
        floors.extend((first..=last).map(|column| (column, top + height + ROW + margin / 2.0)));
    }
}
