#pragma once

#include "runtime/ops/arithmetic.h"
#include "runtime/ops/arrays.h"
#include "runtime/ops/control.h"
#include "runtime/ops/matching.h"
#include "runtime/ops/records.h"
#include "runtime/ops/text.h"
#include "runtime/ops/variables.h"
#include "runtime/ops/workers.h"
