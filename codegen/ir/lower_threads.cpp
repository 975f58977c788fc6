// What workers and shards do in place of using the serial run's variables. See codegen/slicing/thread_plan.h.
#include "codegen/ir/lowerer.h"

namespace jitawk::ir {

Unit Lowerer::core(uint32_t level) {
    std::vector<const ThreadPlan::Request*> requests;
    std::set<uint32_t> locals;
    for (const ThreadPlan::Request& request : threads_->requests) {
        if (threads_->families[request.form.family].level != level) continue;
        requests.push_back(&request);
        ast::for_each_statement(*request.core, [&](const Statement& statement) {
            ast::for_each_own_expression(statement, [&](const Expression& node) {
                if (node.is(Kind::Variable) && !program_.variables[node.symbol].is_global()) locals.insert(node.symbol);
            });
        });
    }
    for (const uint32_t variable : locals) declare_local(variable);
    const Label head = next_record_.emplace(code_.begin_loop());
    code_.branch(Op::take_request, {}, false, exit_);
    code_.emit_into(request_ = code_.add_register(Type::Pointer, "request"), Op::taken_request, {});
    code_.emit_into(found_row_ = code_.add_register(Type::Pointer, "row"), Op::found_row, {});
    for (const ThreadPlan::Request* request : requests) {
        const Label other = code_.new_label();
        begin_statement(request->core->position.line);
        if (request != requests.back())
            code_.branch(Op::equal_integers,
                         {code_.emit(Op::requested_transaction, {request_}), integer(request->form.transaction)}, false,
                         other);
        statement(*request->core);
        code_.jump(head);
        if (request != requests.back()) code_.place(other);
    }
    code_.end_loop();
    code_.place(exit_);
    return code_.finish();
}

bool Lowerer::is_sharded(const Expression& place) const {
    return threads_ != nullptr && root_of(place).is(Kind::Variable) &&
           threads_->is(variable_of(place), Sharing::Sharded);
}

bool Lowerer::may_be_shared(const Expression& place) const {
    return threads_ != nullptr && root_of(place).is(Kind::Variable) && !is_sharded(place) &&
           threads_->is_shared_class[shapes_.class_of[variable_of(place)]];
}

void Lowerer::require_own(const Expression& place, Operand array) {
    if (may_be_shared(place)) code_.emit(Op::require_own_array, {array});
}

Operand Lowerer::thread_value(const Expression& expression, Type wanted) {
    switch (expression.kind) {
    case Kind::Posted: return posted(expression);
    case Kind::Post: return post_reply(expression);
    case Kind::Abandon: threads_ != nullptr ? code_.emit(Op::abandon_chunk) : fail(std::string(expression.text)); break;
    case Kind::Erase: erase(expression.operands); break;
    case Kind::Send: send(expression); break;
    default: code_.emit(Op::receive_reply, {integer(expression.symbol)}); break;
    }
    return is_number(wanted) ? integer(0) : module_.unset();
}

Operand Lowerer::word_of(const Expression& expression) {
    return integer(threads_->requests[expression.symbol].form.first_input() + static_cast<int64_t>(expression.number));
}

// The request's shard depends on its key, so all is evaluated first.
void Lowerer::send(const Expression& sending) {
    const ThreadPlan::Request& request = threads_->requests[sending.symbol];
    const bool is_sum = threads_->families[request.form.family].is_summed;
    std::vector<Operand> operands;
    Operand subscripts = integer(0);
    Operand column;
    for (size_t index = 0; index < sending.operands.size(); ++index) {
        const Expression& operand = sending[index];
        const Expressions later = sending.operands.subspan(index + 1);
        if (operand.is(Kind::RequestKey)) column = key_column_for(operand.operands, ast::kNone, later);
        if (operand.is(Kind::RequestKey))
            subscripts = column.exists() ? code_.emit(Op::key_in_column, {column}) : subscript(operand.operands, later);
        const Type wanted = is_number(representation(operand)) ? Type::Number : Type::None;
        operands.push_back(operand.is(Kind::Post) ? value_before(operand[0], later, wanted) : Operand());
    }
    const Operand whole_key = key(subscripts);
    const Operand hash = column.exists()         ? code_.emit(Op::hash_in_column, {column, whole_key})
                         : request.form.is_keyed ? code_.emit(Op::hash_of, {whole_key})
                                                 : integer(0);
    const Operand words =
        code_.emit(is_sum ? Op::open_sum : Op::open_request, {integer(request.form.pack()), whole_key, hash});
    const auto put = [&](const Expression& typed, Operand word, Operand operand) {
        if (is_sum) return code_.emit(Op::put_addend, {words, word, integer(request.form.family), operand});
        return code_.emit(is_number(representation(typed)) ? Op::put_number : Op::put_value, {words, word, operand});
    };
    for (size_t index = 0; index < operands.size(); ++index) {
        if (operands[index].exists()) put(sending[index], word_of(sending[index]), operands[index]);
    }
    // A later request may take along a reply that the core did not get to.
    for (const Reply reply : request.replies) {
        put(*reply.value, integer(request.form.first_input() + reply.word),
            may_be_counted(representation(*reply.value)) ? module_.text("") : module_.number(0));
    }
}

Operand Lowerer::posted(const Expression& expression) {
    const Type type = representation(expression);
    const Operand word = word_of(expression);
    const Operand transaction = integer(expression.symbol);
    const bool is_core = thread_ == Thread::Shard;
    if (!is_number(type))
        return is_core ? code_.emit_as(type, Op::requested_value, {request_, word})
                       : code_.emit_as(type, Op::replied_value, {transaction, word});
    return code_.convert(is_core ? code_.emit(Op::requested_number, {request_, word})
                                 : code_.emit(Op::replied_number, {transaction, word}),
                         type);
}

Operand Lowerer::post_reply(const Expression& post) {
    const Type type = representation(post);
    const Operand result = value(post[0], is_number(type) ? type : Type::None);
    code_.emit(is_number(type) ? Op::put_number : Op::reply_with_value, {request_, word_of(post), result});
    return result;
}

bool Lowerer::is_in_rows(const Expression& place) const {
    return place[0].is(Kind::Variable) && is_sharded(place) && threads_->find_column(place[0].symbol);
}

// The operands are such an array and its subscripts.
Operand Lowerer::row_of(Expressions operands, bool is_needed) {
    if (operands[1]->is(Kind::RequestKey)) {
        const Operand row = is_needed ? found_row_ : code_.temporary(Type::Pointer);
        code_.emit_into(row, Op::requested_row, {found_row_, integer(is_needed ? 1 : 0)});
        return code_.pin(row);
    }
    const Operand family = integer(form_of(operands[0]->symbol).family);
    return code_.emit(Op::find_row, {family, key(subscript(operands.subspan(1))), integer(is_needed ? 1 : 0)});
}

ColumnForm Lowerer::form_of(uint32_t array) const {
    const ArrayStorage& storage = context_.analysis.storage;
    const auto [family, column] = threads_->find_column(array).value_or(std::pair(0U, 0U));
    size_t offset = 0;
    for (const uint32_t earlier : std::span(threads_->families[family].arrays).first(column))
        offset += ShardCell::size_for(storage.cells_of(earlier));
    return {family, static_cast<uint32_t>(offset), storage.is_unboxed[array]};
}

Operand Lowerer::sharded_cell(Place& place, Access access) {
    if (access == Access::Read && shapes_.is_flexible(place.target)) access = Access::Settle;
    if (!is_in_rows(place.target))
        return code_.emit(Op::cell_in_own_array, {place.array, key(place.index), code(access)});
    return code_.emit(Op::cell_in_row, {place.array, column_of(place.target[0].symbol), code(access)});
}

void Lowerer::before_change(uint32_t variable, Access access) {
    if (threads_ == nullptr) return;
    const Operand place = context_.variables[variable];
    if (threads_->is(variable, Sharing::Sharded) && may_be_counted(place.type))
        code_.emit(Op::save_variable, {integer(place.index), place, code(access)});
    if (threads_->is(variable, Sharing::LastValue))
        code_.move(context_.flag(context_.assignment_flags, variable), integer(1));
}

// If working out the suffix may change the target, the result need not begin with what the target then has.
Access Lowerer::access_for_append(const Expression& target, Expressions parts) const {
    bool may_change = target.effects != 0;
    for (const Expression* part : is_sharded(target) ? parts : Expressions()) {
        ast::for_each_expression(*part, [&](const Expression& node) {
            may_change |= node.target() != nullptr && mentions_variable(*node.target(), variable_of(target));
        });
    }
    return may_change ? Access::Write : Access::Append;
}

}  // namespace jitawk::ir
