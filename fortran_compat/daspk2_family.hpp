// What DASPK 2.0 and DDASKR share.
#pragma once

#include "call.hpp"
#include "daspk2.hpp"
#include "dialect.hpp"

namespace smoothdae::daspk2 {

extern const legacy::Dialect daspk_dialect;
extern const legacy::Dialect daskr_dialect;

void drive(const legacy::Call& call, Res* res, void* jac, Psol* psol, Rt* rt);

}  // namespace smoothdae::daspk2
