//! A component that is fed by a buffer and by something else.

use super::*;

pub fn check(view: &View, id: Id) -> Found {
    let (name, ways) = (&view.node(id)?.name, view.incoming(id));
    let buffer = &ways.iter().find(|(_, way)| view.kind_named(&way.from) == Some(Kind::Buffer))?.1.from;
    let report = |(way_id, way): &(Id, &crate::model::Attachment)| {
        let message = format!("{name} takes its jobs from {buffer}, but {} feeds it too.", way.from);
        let problem = Problem::new(
            view,
            Rule::BufferBypassed,
            &[id, *way_id],
            message,
            format!("Send everything for {name} to {buffer}."),
        );
        Some(match view.kind_named(&way.from)? {
            Kind::Buffer => problem.fixed_by("Remove the attachment", Repair::Remove(*way_id)),
            _ if way.from == *name => problem,
            _ => problem.fixed_by(
                format!("Attach to {buffer}"),
                Repair::Redirect { element: *way_id, old: name.clone(), new: buffer.clone() },
            ),
        })
    };
    Some(ways.iter().filter(|(_, way)| way.from != *buffer).filter_map(report).collect())
}
