// For -o: lays a program out as gawk does, with a statement on each line and tabs to indent.
//
//     /a/{n++;if(n>2)exit}   # enough          /a/ {
//                                      ->          n++
//                                                  if (n > 2)
//                                                      exit
//                                              }  # enough
//
// It works on tokens and not on the tree, which has lost the comments and much of the spelling. Only blanks, line ends
// and the semicolons that end statements change, so the tree stays the same.
#pragma once

#include "frontend/parse.h"

namespace jitawk {

// `program` was parsed from `parts`, without error. Libraries and included files stay apart, as directives.
std::string lay_out(const ast::Program& program, std::span<const ProgramPart> parts, const RunOptions& options);

}  // namespace jitawk
