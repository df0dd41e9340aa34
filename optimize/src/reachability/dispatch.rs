//! Fills the dispatch tables, with an entry for each class that can arrive as a receiver.

use jmf_ir::{ClassId, FieldId, FuncId, Function, Op, Receiver, SelectorId, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::{Content, Holder, Thing, Use};
use super::{Cause, Ports, Walk};
use crate::receivers::has_type;

index_vec::define_index_type! { pub(super) struct SendId = u32; }

/// One dispatch in the code; or all those of one selector whose receiver is in one crowd.
#[derive(Clone)]
struct Send {
    selector: SelectorId,
    receiver_type: ClassId,
    ports: Ports,
    cause: Cause,
}

#[derive(Default)]
pub(super) struct Sends {
    all: index_vec::IndexVec<SendId, Send>,
    to_crowds: FxHashMap<(SelectorId, ClassId, Holder), SendId>,
    entries: FxHashMap<(SelectorId, ClassId), FuncId>,
    connected: FxHashSet<(SendId, FuncId)>,
}

impl Walk<'_, '_> {
    pub(super) fn add_send(
        &mut self,
        selector: SelectorId,
        receiver_type: ClassId,
        ports: Ports,
        cause: Cause,
    ) -> SendId {
        self.executable.tables.entry(selector).or_default();
        let receiver = ports.params[0];
        let send = self.sends.all.push(Send { selector, receiver_type, ports, cause });
        receiver.into_iter().for_each(|receiver| self.flow.add_use(receiver, Use::Send(send)));
        send
    }

    pub(super) fn deliver(&mut self, id: SendId, receiver: Content) {
        let Send { selector, receiver_type, cause, .. } = self.sends.all[id];
        let program = self.optimizer.program();
        let Some(class) = receiver.class(program) else { return self.deliver_to_crowd(id, receiver.thing) };
        if !has_type(program, class, receiver_type)
            || !self.optimizer.knowledge.can_reach(program, class, receiver_type)
        {
            return;
        }
        let target = *self.sends.entries.entry((selector, class)).or_insert_with(|| {
            let target = self.optimizer.table_entry(class, selector);
            self.executable.tables.entry(selector).or_default().push((class, target));
            target
        });
        // The library interprets these instances, which is a cost of making their class rather than of using them.
        let cause = if class == ClassId::LATE { self.maker_of_classes.or(cause) } else { cause };
        let callee = self.function(target, cause);
        self.hold(callee.params[0], receiver);
        if let Some(field) = field_given_by(&self.executable.functions[&target]) {
            // Through the accessor's own result, each send would get the values of all the others' receivers too.
            let receiver = self.holder_of(receiver.thing);
            let loaded = self.load(Some(receiver), field);
            self.copy(loaded, self.sends.all[id].ports.result);
        } else if self.sends.connected.insert((id, target)) {
            self.connect_past_receiver(id, &callee);
        }
    }

    /// All the sends share one way to the crowd's members, so that the number of edges is a sum and not a product.
    fn deliver_to_crowd(&mut self, id: SendId, crowd: Thing) {
        let (Send { selector, receiver_type, cause, .. }, Thing::Crowd(crowd)) = (self.sends.all[id].clone(), crowd)
        else {
            return;
        };
        let key = (selector, receiver_type, crowd);
        let shared = self.sends.to_crowds.get(&key).copied().unwrap_or_else(|| {
            let any = jmf_mop::accessor(self.optimizer.world.program_mut(), Receiver::Boxed(ClassId::OBJ), selector);
            let signature = jmf_mop::signature(self.optimizer.world, any);
            let params = self.optimizer.program()[signature.params].clone();
            let mut ports = self.new_ports(params.iter().copied(), signature.result);
            ports.params[0] = Some(crowd);
            self.add_send(selector, receiver_type, ports, cause)
        });
        self.sends.to_crowds.insert(key, shared);
        self.connect_past_receiver(id, &self.sends.all[shared].ports.clone());
    }

    fn connect_past_receiver(&mut self, id: SendId, callee: &Ports) {
        let Ports { params, result } = self.sends.all[id].ports.clone();
        params.iter().zip(&callee.params).skip(1).for_each(|(&arg, &param)| self.copy(arg, param));
        self.copy(callee.result, result);
    }
}

/// The field of its receiver that a function returns, if that is all that it does.
fn field_given_by(function: &Function) -> Option<FieldId> {
    let [block] = &function.blocks.raw[..] else { return None };
    let [load] = &block.insts[..] else { return None };
    let Op::Load(field) = load.op else { return None };
    let is_of_list = matches!(field, FieldId::HEAD | FieldId::TAIL);
    (!is_of_list && load.args[0] == block.params[0] && block.term == Term::Return(load.result)).then_some(field)
}
