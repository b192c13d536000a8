// Ways to make a legal request illegal.
#pragma once

#include "problems/dice.hpp"
#include "request.hpp"

namespace smoothdae::peers {

using testset::Dice;

/// At least one mistake. With several, the error's number shows the order of the checks.
Request with_first_mistakes(Dice& dice, Request request);

/// For the continuation that follows `last`.
Request with_later_mistake(Dice& dice, Request request, const Request& last);

}  // namespace smoothdae::peers
