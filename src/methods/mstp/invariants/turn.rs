//! Whose turn it is on an undisturbed trunk, and when: all follows from the last frame and from who is there.

use super::wire::{EVERYONE, Fields, POLL, POLL_REPLY, TOKEN};
use crate::kernel::{Duration, Time};
use crate::methods::mstp::keys::{NO_TOKEN, SLOT, Settings};
use crate::model::{StationId, Topology};

#[derive(Clone)]
pub struct Member {
    pub id: StationId,
    pub settings: Settings,
    /// `None` while it is off or unplugged.
    pub on_since: Option<Time>,
}

#[derive(Clone, Copy)]
pub struct LastFrame {
    pub sender: usize,
    pub start: Time,
    pub end: Time,
    pub fields: Fields,
    /// For a reply or its postponement: when the request began.
    pub answers: Option<Time>,
}

/// What entitles a station to send.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Right {
    /// A token, which reached it then.
    Token(Time),
    /// It still has the token, after data or a reply.
    GoesOn,
    UnusedToken,
    UnansweredPoll,
    UnansweredRequest,
    AnsweredPoll,
    Poll,
    Request,
    LostToken,
}

#[derive(Clone, Copy)]
pub struct Turn {
    pub station: usize,
    pub right: Right,
    pub earliest: Time,
    pub latest: Time,
    /// A slave may let its turn go.
    pub is_optional: bool,
}

/// The turns that follow a frame, each unless the one before is taken.
pub fn turns(members: &[Member], topology: &Topology, last: Option<LastFrame>) -> Vec<Turn> {
    let reaches = |time: Time, index: usize| {
        last.map_or(Time::ZERO, |last| time + topology.distance(members[last.sender].id, members[index].id))
    };
    let heard = |index: usize| last.map_or(Time::ZERO, |last| reaches(last.end, index));
    let after = |station: usize, right, wait: Duration| {
        let due = heard(station) + wait.max(members[station].settings.response_time());
        Turn { station, right, earliest: due, latest: due, is_optional: false }
    };
    let was_there = |index: usize, time: Time| members[index].on_since.is_some_and(|since| since <= time);
    let mut turns = Vec::new();
    if let Some(LastFrame { sender, start, fields, answers, .. }) = last {
        let addressed = members.iter().position(|member| member.settings.address == fields.to && fields.to != EVERYONE);
        let addressed = addressed.filter(|index| was_there(*index, reaches(start, *index)));
        let master = addressed.filter(|index| members[*index].settings.is_master);
        let at_once = |station, right| after(station, right, Duration::ZERO);
        let Settings { usage_timeout, reply_timeout, jitter, .. } = members[sender].settings;
        let own = |right, wait| was_there(sender, start).then(|| after(sender, right, wait));
        let unanswered = |right| {
            let latest = after(sender, right, usage_timeout + jitter).latest;
            own(right, usage_timeout).map(|turn| Turn { latest, ..turn })
        };
        // An answer is of use only to one that has been there since it asked.
        let asker = master.filter(|index| answers.is_some_and(|asked| was_there(*index, asked)));
        let (answer, otherwise) = match fields.code {
            TOKEN => (master.map(|it| at_once(it, Right::Token(heard(it)))), unanswered(Right::UnusedToken)),
            POLL => (master.map(|it| at_once(it, Right::Poll)), unanswered(Right::UnansweredPoll)),
            POLL_REPLY => (asker.map(|it| at_once(it, Right::AnsweredPoll)), None),
            _ if answers.is_some() => (asker.map(|it| at_once(it, Right::GoesOn)), None),
            _ if fields.is_request() => {
                let reply = |station: usize| {
                    let Settings { postpone_after, is_master, .. } = members[station].settings;
                    let latest = after(station, Right::Request, postpone_after).latest;
                    Turn { latest, is_optional: !is_master, ..at_once(station, Right::Request) }
                };
                (addressed.map(reply), own(Right::UnansweredRequest, reply_timeout))
            }
            _ => (None, own(Right::GoesOn, Duration::ZERO)),
        };
        turns.extend(answer.into_iter().chain(otherwise));
    }
    if turns.iter().all(|turn| turn.is_optional) {
        let claims =
            members.iter().enumerate().filter(|(_, it)| it.settings.is_master).filter_map(|(station, member)| {
                let due = heard(station).max(member.on_since?) + NO_TOKEN + SLOT * member.settings.address.into();
                Some(Turn { station, right: Right::LostToken, earliest: due, latest: due, is_optional: false })
            });
        turns.extend(claims.min_by_key(|turn| turn.latest));
    }
    turns.truncate(turns.iter().position(|turn| !turn.is_optional).map_or(turns.len(), |first| first + 1));
    turns
}

impl Right {
    /// To follow "its turn is".
    pub fn words(self) -> &'static str {
        match self {
            Self::Token(_) => "to use the token",
            Self::GoesOn => "to go on with the token",
            Self::UnusedToken => "to see to its unused token",
            Self::UnansweredPoll => "to go on after its unanswered poll",
            Self::UnansweredRequest => "to go on after its unanswered request",
            Self::AnsweredPoll => "to pass the token to the master that has answered",
            Self::Poll => "to answer a poll",
            Self::Request => "to answer a request",
            Self::LostToken => "to make a new token",
        }
    }
}
