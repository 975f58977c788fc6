jitawk_library(jitawk_frontend
    ast.cpp
    lexer.cpp
    lint.cpp
    parse.cpp
    parse_expressions.cpp
    parse_statements.cpp
    parser.cpp
    sources.cpp
    tree_builder.cpp
)
target_link_libraries(jitawk_frontend PUBLIC jitawk_runtime)
