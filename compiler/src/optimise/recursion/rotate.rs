//! Moves a loop's test from its top to its bottom, so that a turn takes one branch instead of two.

use crate::cps::{Exit, Function, Graph, fired};
use crate::optimise::simplify::tidy;
use crate::optimise::toolkit::copy;

/// Each rotation looks at the whole function again, and a large one is seldom where the time goes.
const MAX_SIZE: usize = 200;

pub fn rotate_loops(function: &mut Function) {
    if function.is_process() || function.size() > MAX_SIZE {
        return;
    }
    let graph = Graph::new(function);
    for &header in graph
        .order
        .iter()
        .filter(|&&cont| graph.is_loop_header(cont))
    {
        let graph = Graph::new(function);
        let (cont, jumps) = (&function.conts[header], &graph.predecessors[header]);
        let Exit::Switch(_) = cont.exit else { continue };
        // The arm that loops becomes the header, so there must be only one.
        let loops_back = |&arm: &_| jumps.iter().any(|&from| graph.dominates(arm, from));
        let stays_reducible = cont.exit.targets().into_iter().filter(loops_back).count() == 1
            && jumps
                .iter()
                .filter(|&&from| graph.is_back_edge(from, header))
                .count()
                == 1;
        if stays_reducible
            && cont.is_short()
            && copy::detach(function, &graph, &copy::users(function, &graph), &[header]).is_some()
        {
            fired("test_at_bottom");
            jumps
                .iter()
                .for_each(|&from| copy::absorb_target(function, from));
        }
    }
    tidy(function);
}
