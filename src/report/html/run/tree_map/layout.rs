//! Hanging a graph from its roots, in rows.

use std::collections::VecDeque;

/// Nodes go by their numbers.
pub struct Forest {
    pub rows: Vec<usize>,
    heads: Vec<usize>,
    below: Vec<Vec<usize>>,
    /// Each node comes after the one that it hangs from.
    order: Vec<usize>,
}

/// How far a tree reaches to the left and to the right in each row, from its lowest up.
type Outline = Vec<(f64, f64)>;

impl Forest {
    /// Each node hangs from the one through which it is first reached. An edge is its two ends, and whether it is
    /// firm; any other serves only for what firm ones do not reach. `roots` head trees, and `others` do if they must.
    pub fn grow(count: usize, edges: &[([usize; 2], bool)], roots: &[usize], others: &[usize]) -> Self {
        let mut neighbours = vec![Vec::new(); count];
        for &([one, other], is_firm) in edges {
            neighbours[one].push((other, is_firm));
            neighbours[other].push((one, is_firm));
        }
        let mut forest = Self { rows: vec![0; count], heads: vec![], below: vec![vec![]; count], order: vec![] };
        let mut is_placed = vec![false; count];
        let mut firm: VecDeque<_> = roots.iter().map(|root| (*root, None)).collect();
        let (mut loose, mut others) = (VecDeque::new(), others.iter().map(|node| (*node, None)));
        while let Some((node, above)) = firm.pop_front().or_else(|| loose.pop_front()).or_else(|| others.next()) {
            if std::mem::replace(&mut is_placed[node], true) {
                continue;
            }
            forest.hang(node, above);
            for &(next, is_firm) in &neighbours[node] {
                (if is_firm { &mut firm } else { &mut loose }).push_back((next, Some(node)));
            }
        }
        forest
    }

    fn hang(&mut self, node: usize, above: Option<usize>) {
        self.order.push(node);
        self.rows[node] = above.map_or(0, |above| self.rows[above] + 1);
        above.map_or(&mut self.heads, |above| &mut self.below[above]).push(node);
    }

    /// The middle of each node, if it is so wide and lies over the middle of those below it. The leftmost edge is 0.
    pub fn middles(&self, widths: &[f64]) -> Vec<f64> {
        let mut outlines = vec![Outline::new(); widths.len()];
        // From the middle of the node above, at first.
        let mut middles = vec![0.0; widths.len()];
        for &node in self.order.iter().rev() {
            outlines[node] = side_by_side(&self.below[node], &mut outlines, &mut middles);
            outlines[node].push((-widths[node] / 2.0, widths[node] / 2.0));
        }
        let left = side_by_side(&self.heads, &mut outlines, &mut middles).iter().fold(0.0, |least, it| it.0.min(least));
        self.heads.iter().for_each(|head| middles[*head] -= left);
        for &node in &self.order {
            self.below[node].iter().for_each(|next| middles[*next] += middles[node]);
        }
        middles
    }
}

/// Pushes trees as close together as their outlines let them, about 0, and gives the outline of them all.
fn side_by_side(trees: &[usize], outlines: &mut [Outline], middles: &mut [f64]) -> Outline {
    let mut whole = Outline::new();
    for &tree in trees {
        let mut own = std::mem::take(&mut outlines[tree]);
        let shift = whole.iter().rev().zip(own.iter().rev()).fold(0.0, |most, (old, new)| (old.1 - new.0).max(most));
        middles[tree] = shift;
        own.iter_mut().for_each(|row| *row = (row.0 + shift, row.1 + shift));
        if own.len() > whole.len() {
            std::mem::swap(&mut own, &mut whole);
        }
        for (row, other) in whole.iter_mut().rev().zip(own.iter().rev()) {
            *row = (row.0.min(other.0), row.1.max(other.1));
        }
    }
    let middle = trees.last().map_or(0.0, |last| middles[*last] / 2.0);
    trees.iter().for_each(|tree| middles[*tree] -= middle);
    whole.into_iter().map(|(left, right)| (left - middle, right - middle)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loose_edge_holds_only_what_no_firm_one_reaches() {
        let edges = [([0, 2], false), ([0, 1], true), ([1, 2], true), ([1, 3], false)];
        assert_eq!(Forest::grow(5, &edges, &[0], &[3, 4]).rows, [0, 1, 2, 2, 0]);
    }

    #[test]
    fn a_leaf_lies_over_its_neighbours_children() {
        let edges = [[0, 1], [0, 2], [2, 3], [2, 4], [2, 5]].map(|ends| (ends, true));
        assert_eq!(Forest::grow(6, &edges, &[0], &[]).middles(&[10.0; 6]), [10.0, 5.0, 15.0, 5.0, 15.0, 25.0]);
    }
}
