# extra: orders.jsonl
function skip_blanks() { while (substr(text, position, 1) == " ") position++ }
function read_string(    result, character) {
    while ((character = substr(text, ++position, 1)) != "\"")
        result = result (character == "\\" ? substr(text, ++position, 1) : character)
    position++
    return result
}
function read_value(path,    first, count, name) {
    skip_blanks()
    first = substr(text, position, 1)
    if (first == "\"") { flat[path] = read_string(); return }
    if (first != "{" && first != "[") {
        match(substr(text, position, 32), /^[^],} ]+/)
        flat[path] = substr(text, position, RLENGTH)
        position += RLENGTH
        return
    }
    do {
        position++
        skip_blanks()
        if (first == "{") { name = read_string(); position++ } else name = ++count
        read_value(path "." name)
    } while (substr(text, position, 1) == ",")
    position++
}
{ text = $0; position = 1; delete flat; read_value(""); total += flat[".item.price"]; leaves += length(flat) }
END { printf "%d %.2f\n", leaves, total }
