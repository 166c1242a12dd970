//! A type's nets and mappings point by point, which is how they are edited.

use std::sync::Arc;

use super::Definition;
use super::effect::{Effect, Motion};
use super::mapping::{Axis, Cell, Mapping, Mask};
use super::net::NetDefinition;
use crate::geometry::{Basis, Influence, Net, Vec4};

#[derive(Clone, Debug)]
pub struct PointTable {
    /// The basic configuration.
    pub nets: Vec<Net>,
    /// For each parameter, one for every control point, numbered through all nets.
    pub mappings: Vec<Vec<Mapping>>,
    /// For each parameter, how far its default is from its rest value.
    pub usual: Vec<f64>,
}

impl PointTable {
    /// The number of a net's first control point.
    pub fn first_of(&self, net: usize) -> usize {
        self.nets[..net].iter().map(|earlier| earlier.points.len()).sum()
    }

    /// Gives a net finer bases (Langerak, Algorithm 4.3). Each new point blends the old ones and their mappings.
    ///
    /// The default shape is kept exactly, and so is the effect of each parameter that shifts points or treats the blended
    /// ones alike. Returns the other parameters, whose effect is kept to first order.
    pub fn refine(
        &mut self,
        net: usize,
        [(rows, down), (columns, across)]: [(Basis, Vec<Influence>); 2],
    ) -> Vec<usize> {
        let (first, old) = (self.first_of(net), self.nets[net].clone());
        let blend = |row: &Influence, column: &Influence| -> Vec<(usize, f64)> {
            let pairs = (0..16).map(|k| {
                (
                    row.points[k / 4] * old.columns.count() + column.points[k % 4],
                    row.weights[k / 4] * column.weights[k % 4],
                )
            });
            pairs.filter(|(_, fraction)| fraction.abs() > 1e-12).collect()
        };
        let blends: Vec<_> = down.iter().flat_map(|row| across.iter().map(|column| blend(row, column))).collect();
        let points: Vec<Vec4> =
            blends.iter().map(|blend| blend.iter().map(|&(k, fraction)| old.points[k] * fraction).sum()).collect();
        let mut inexact = Vec::new();
        for (parameter, mappings) in self.mappings.iter_mut().enumerate() {
            let own = first..first + old.points.len();
            let (fine, exact): (Vec<Mapping>, Vec<bool>) =
                blends.iter().map(|blend| blended(&old, &mappings[own.clone()], blend, self.usual[parameter])).unzip();
            inexact.extend(exact.contains(&false).then_some(parameter));
            mappings.splice(own, fine);
        }
        self.nets[net] = Net { rows: Arc::new(rows), columns: Arc::new(columns), points };
        inexact
    }

    /// Writes the nets and all effects into `definition`.
    pub fn store(&self, definition: &mut Definition) {
        definition.nets = self.nets.iter().map(NetDefinition::of).collect();
        (0..self.mappings.len())
            .for_each(|parameter| definition.parameters[parameter].effects = self.effects(parameter));
    }

    /// A parameter's mappings as few effects: points that move alike share one where they make whole rows and columns.
    pub fn effects(&self, parameter: usize) -> Vec<Effect> {
        let mut effects: Vec<Effect> = Vec::new();
        for (index, net) in self.nets.iter().enumerate() {
            let (width, own) =
                (net.columns.count(), &self.mappings[parameter][self.first_of(index)..][..net.points.len()]);
            let mut found: Vec<Effect> = Vec::new();
            for (row, mappings) in own.chunks(width).enumerate() {
                let motions: Vec<Option<Motion>> = mappings.iter().map(|mapping| Motion::of(mapping.cells())).collect();
                for (_, does) in
                    motions.iter().enumerate().filter(|(column, motion)| !motions[..*column].contains(motion))
                {
                    let Some(motion) = does.clone() else { continue };
                    let columns = some_of(width, (0..width).filter(|&column| motions[column] == *does).collect());
                    match found.iter_mut().find(|effect| effect.does == motion && effect.columns == columns) {
                        Some(effect) => effect.rows.push(row),
                        None => found.push(Effect {
                            nets: some_of(self.nets.len(), vec![index]),
                            rows: vec![row],
                            columns,
                            does: motion,
                        }),
                    }
                }
            }
            effects.extend(
                found.into_iter().map(|effect| Effect { rows: some_of(net.rows.count(), effect.rows), ..effect }),
            );
        }
        effects
    }
}

/// An empty list stands for all.
fn some_of(count: usize, chosen: Vec<usize>) -> Vec<usize> {
    if chosen.len() == count { Vec::new() } else { chosen }
}

/// The mapping of a blend of control points, and whether it is exact at other values than the `usual`.
fn blended(net: &Net, mappings: &[Mapping], blend: &[(usize, f64)], usual: f64) -> (Mapping, bool) {
    let weight: f64 = blend.iter().map(|&(k, fraction)| net.points[k].w * fraction).sum();
    let is_common = |cell: &Cell| blend.iter().all(|&(k, _)| mappings[k].cells().contains(cell));
    let (mut result, mut is_exact) = (Mapping::default(), true);
    mappings[blend[0].0].cells().iter().filter(|cell| is_common(cell)).for_each(|&cell| result.set(cell));
    for (&(k, fraction), cell) in
        blend.iter().flat_map(|one| mappings[one.0].cells().iter().map(move |cell| (one, cell)))
    {
        if !is_common(cell) {
            let point = net.position(k);
            let speed =
                cell.mean_speed(usual) * [point.x, point.y, point.z, net.points[k].w, 1.0][cell.column as usize];
            result.shift(
                cell.row,
                speed * fraction * if cell.row == Axis::Weight { 1.0 } else { net.points[k].w / weight },
            );
            is_exact &=
                cell.row != Axis::Weight && cell.column == Axis::One && matches!(cell.mask, Mask::Var | Mask::NegVar);
        }
    }
    (result, is_exact)
}
