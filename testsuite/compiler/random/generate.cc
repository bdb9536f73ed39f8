// Prints a random C program for a seed: loops, structs, branches and calls, nearly all of which it
// executes. It has no undefined behaviour, so it prints the same however driver.h runs its body.
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <random>
#include <string>
#include <vector>

namespace
{

using std::string;
using std::to_string;

std::mt19937 generator;

unsigned below(size_t limit)
{
    return unsigned(generator() % limit);
}

bool one_in(unsigned cases)
{
    return !below(cases);
}

template <typename T> T any_of(const std::vector<T> &choices)
{
    return choices[below(choices.size())];
}

string fresh(const char *prefix)
{
    static unsigned count;
    return prefix + to_string(count++);
}

// A scalar, an array or a struct.
struct Type {
    string name;
    unsigned bits = 0, length = 0;
    bool is_real = false, is_packed = false, is_vector = false;
    std::vector<const Type *> parts;

    bool is_scalar() const
    {
        return parts.empty();
    }
};

struct Object {
    string text;
    const Type *type;
    bool has_address = true;
};

struct Function {
    string name;
    const Type *result;
    std::vector<const Type *> values, pointers;
    unsigned cost;
};

std::vector<const Type *> scalars, aggregates;
std::vector<Object> globals;
std::vector<Function> functions;

const Type *any_type()
{
    return aggregates.empty() || one_in(3) ? any_of(scalars) : any_of(aggregates);
}

Object part_of(const Object &whole, const string &index, unsigned member)
{
    const Type &type = *whole.type;
    bool has_address = whole.has_address && !type.is_packed && !type.is_vector;
    if (type.length)
        return {whole.text + (type.is_vector ? "[" : ".a[") + index + "]", type.parts[0],
                has_address};
    return {whole.text + ".m" + to_string(member), type.parts[member],
            has_address && !type.parts[member]->bits};
}

string load(const Object &scalar)
{
    return "(unsigned long)" + scalar.text;
}

string store(const Object &scalar, const string &value)
{
    return scalar.text + " = " + (scalar.type->is_real ? "(" + value + ") % 4096" : value) + ";\n";
}

// Statements that do something to each scalar of the object.
string for_each_scalar(const Object &object, string (*action)(const Object &))
{
    if (object.type->is_scalar())
        return action(object);
    if (object.type->length) {
        string index = fresh("i");
        return "for (int " + index + " = 0; " + index + " < " + to_string(object.type->length) +
               "; " + index + "++) {\n" + for_each_scalar(part_of(object, index, 0), action) +
               "}\n";
    }
    string text;
    for (unsigned i = 0; i < object.type->parts.size(); i++)
        text += for_each_scalar(part_of(object, "", i), action);
    return text;
}

string initialize(const Object &object)
{
    return for_each_scalar(object, [](const Object &each) { return store(each, "next_number()"); });
}

string digest(const Object &object)
{
    return for_each_scalar(object, [](const Object &each) { return "mix(" + load(each) + ");\n"; });
}

void add_aggregate()
{
    auto *type = new Type{fresh("T")};
    // Only the early, small types are nested.
    auto part = [] {
        return aggregates.size() > 1 && one_in(4) ? aggregates[below(2)] : any_of(scalars);
    };
    if (one_in(8)) {
        type->is_vector = true;
        type->length = 2U << below(3);
        type->parts = {scalars[below(8)]};
        printf("typedef %s %s __attribute__((vector_size(%u * sizeof(%s))));\n",
               type->parts[0]->name.c_str(), type->name.c_str(), type->length,
               type->parts[0]->name.c_str());
    } else if (aggregates.size() == 2 || one_in(3)) {
        type->parts = {part()};
        type->length = 1 + below(type->parts[0]->is_scalar() && aggregates.size() > 1 ? 70 : 5);
        printf("typedef struct { %s a[%u]; } %s;\n", type->parts[0]->name.c_str(), type->length,
               type->name.c_str());
    } else {
        type->is_packed = one_in(4);
        printf("typedef struct %s{\n", type->is_packed ? "__attribute__((packed)) " : "");
        for (unsigned i = 0, count = 1 + below(7); i < count; i++) {
            const Type *member = part();
            if (one_in(3)) {
                unsigned base = below(8);
                member = new Type{scalars[base]->name, 1 + below(8U << base / 2)};
            }
            printf("%s m%u%s;\n", member->name.c_str(), i,
                   member->bits ? (" : " + to_string(member->bits)).c_str() : "");
            type->parts.push_back(member);
        }
        printf("} %s;\n", type->name.c_str());
    }
    aggregates.push_back(type);
}

// Writes the statements of one function.
class Writer
{
  public:
    std::vector<Object> visible = globals;
    unsigned cost = 0;

    string declare(const Type *type)
    {
        string name = fresh("v");
        Object source;
        string value = type->is_scalar()                   ? "(" + expression(1) + ") % 4096"
                       : !one_in(4) && find(type, &source) ? source.text
                                                           : "{0}";
        visible.push_back({name, type});
        return type->name + " " + name + " = " + value + ";\n";
    }

    string value_of(const Type *type)
    {
        Object source;
        return type->is_scalar()     ? "(" + expression(2) + ") % 4096"
               : find(type, &source) ? source.text
                                     : "(" + type->name + "){0}";
    }

    string block(unsigned depth, unsigned length)
    {
        size_t outer = visible.size();
        string text = "{\n";
        for (unsigned left = 1 + below(length); left; left--)
            text += statement(depth);
        visible.resize(outer);
        return text + "}\n";
    }

    string nested_return(const Type *type)
    {
        string text = "{ int cancels = " + condition() + " != 0; BEGIN_NESTED ";
        text += block(1, 3);
        return text + "if (!cancels) return " + value_of(type) + "; END_NESTED }\n";
    }

  private:
    std::vector<string> counters;
    unsigned repeats = 1;
    bool may_break = false;

    string index_below(unsigned length)
    {
        if (!counters.empty() && !one_in(4))
            return any_of(counters) + " % " + to_string(length);
        return one_in(3) ? "turn % " + to_string(length) : to_string(below(length));
    }

    Object descend(const Object &whole)
    {
        const Type &type = *whole.type;
        return part_of(whole, type.length ? index_below(type.length) : "",
                       below(type.parts.size()));
    }

    // Favours recent variables, so that the code reads what it has just written.
    Object any_object()
    {
        return one_in(3) ? visible[visible.size() - 1 - below(3)] : any_of(visible);
    }

    Object scalar()
    {
        Object each = any_object();
        while (!each.type->is_scalar())
            each = descend(each);
        return each;
    }

    template <typename Test> bool find_if(Test is_wanted, Object *found)
    {
        for (int tries = 0; tries < 60; tries++)
            for (*found = any_object();; *found = descend(*found)) {
                if (is_wanted(*found))
                    return true;
                if (found->type->is_scalar())
                    break;
            }
        return false;
    }

    bool find(const Type *type, Object *found, bool needs_address = false)
    {
        return find_if(
            [&](const Object &each) {
                return each.type == type && (each.has_address || !needs_address);
            },
            found);
    }

    string expression(unsigned depth)
    {
        if (!depth || one_in(4))
            return one_in(5)                        ? to_string(below(300)) + "UL"
                   : !counters.empty() && one_in(5) ? "(unsigned long)" + any_of(counters)
                                                    : load(scalar());
        string left = expression(depth - 1), right = expression(depth - 1);
        if (one_in(8))
            return "(" + condition() + " ? " + left + " : " + right + ")";
        if (one_in(8))
            return "(" + left + " >> " + to_string(below(9)) + ")";
        return "(" + left + any_of<string>({" + ", " + ", " - ", " * ", " ^ ", " | "}) + right +
               ")";
    }

    string condition()
    {
        string left = load(scalar());
        if (one_in(2))
            return "(" + left + " % " + to_string(2 + below(4)) + ")";
        string text = "(" + left + any_of<string>({" < ", " != ", " >= "}) + load(scalar()) + ")";
        return one_in(4) ? "(" + text + any_of<string>({" && ", " || "}) + condition() + ")" : text;
    }

    string loop(const string &first, const string &end, unsigned length,
                const std::function<string(const string &)> &body)
    {
        string counter = fresh("i");
        counters.push_back(counter);
        repeats *= length;
        string text = "for (int " + counter + " = " + first + "; " + counter + " < " + end + "; " +
                      counter + "++)\n" + body(counter);
        repeats /= length;
        counters.pop_back();
        return text;
    }

    // The shapes that optimizers turn into library calls and vector code.
    string array_loop()
    {
        Object array, other;
        if (!find_if([](const Object &each) { return each.type->length; }, &array))
            return "";
        if (!find(array.type, &other))
            other = array;
        unsigned length = array.type->length;
        string end =
            one_in(2) ? to_string(length) : "1 + (int)(turn * 7 % " + to_string(length) + ")";
        unsigned shape = below(7);
        return loop(shape < 2 ? "1" : "0", end, length, [&](const string &i) {
            Object at = part_of(array, i, 0), twin = part_of(other, i, 0);
            Object before = part_of(array, i + " - 1", 0);
            if (shape < 2)
                return shape ? at.text + " = " + before.text + ";\n"
                             : before.text + " = " + at.text + ";\n";
            if (shape == 2 || !at.type->is_scalar())
                return at.text + " = " + twin.text + ";\n";
            Object total = scalar();
            return shape == 3   ? store(at, one_in(2) ? "0" : "turn")
                   : shape == 4 ? store(at, load(twin) + " + " + expression(1))
                   : shape == 5 ? store(total, load(total) + " + " + load(at))
                                : "if (" + load(twin) + " & 1) " + store(at, expression(1));
        });
    }

    string copy()
    {
        Object to, from;
        const Type *type = any_of(aggregates);
        if (!find(type, &to) || !find(type, &from))
            return "";
        if (to.has_address && from.has_address && one_in(3))
            return one_in(3) ? "memset(&" + to.text + ", 0, sizeof(" + type->name + "));\n"
                             : "memmove(&" + to.text + ", &" + from.text + ", sizeof(" +
                                   type->name + "));\n";
        return to.text + " = " + (one_in(5) ? "(" + type->name + "){0}" : from.text) + ";\n";
    }

    string call()
    {
        if (functions.empty())
            return "";
        Function callee = any_of(functions);
        if (cost + callee.cost * repeats > 20000)
            return "";
        string arguments = "turn";
        for (const Type *type : callee.values)
            arguments += ", " + value_of(type);
        for (const Type *type : callee.pointers) {
            Object target;
            if (!find(type, &target, true))
                return "";
            arguments += ", &" + target.text;
        }
        cost += callee.cost * repeats;
        // The callee may move a global pointer, so the result goes where none of those leads.
        Object result;
        bool has_result = find(callee.result, &result) && !result.type->is_real &&
                          result.text.find("(*") == string::npos;
        return (has_result ? result.text + " = " : "") + callee.name +
               (one_in(4) ? "_pointer(" : "(") + arguments + ");\n";
    }

    string move_pointer()
    {
        Object pointer = any_of(globals), target = any_of(globals);
        if (pointer.text[0] != '(' || pointer.type != target.type)
            return "";
        return pointer.text.substr(2, pointer.text.size() - 3) + " = &" + target.text + ";\n";
    }

    string compound(unsigned depth)
    {
        unsigned kind = below(6), length = 1 + below(6);
        if (kind < 2) {
            string text = "if " + condition() + block(depth - 1, 4);
            return one_in(2) ? text : text + "else " + block(depth - 1, 4);
        }
        bool could_break = may_break;
        may_break = kind != 5;
        string text;
        if (kind < 4) {
            text = loop(
                "0", one_in(2) ? to_string(length) : "1 + (int)(turn % " + to_string(length) + ")",
                length, [&](const string &) { return block(depth - 1, 4); });
        } else if (kind == 4) {
            text = "switch (" + expression(1) + " % " + to_string(length) + ") {\n";
            for (unsigned i = 0; i < length; i++)
                text += "case " + to_string(i) + ": " + block(0, 2) + (one_in(4) ? "" : "break;\n");
            text += "}\n";
        } else {
            text = "{ int cancels = " + condition() + " != 0; BEGIN_NESTED ";
            text += block(depth - 1, 4) + "END_NESTED }\n";
        }
        may_break = could_break;
        return text;
    }

    string statement(unsigned depth)
    {
        cost += repeats;
        unsigned kind = below(depth ? 16 : 12);
        if (kind == 0 && may_break)
            return "if " + condition() + " break;\n";
        Object target = scalar();
        switch (kind) {
        case 0:
        case 1:
        case 2:
            return store(target, expression(2));
        case 3:
            return store(target, load(target) + " + " + expression(1));
        case 4:
            return declare(any_type());
        case 5:
        case 6:
            return copy() + move_pointer();
        case 7:
        case 8:
            return array_loop();
        case 9:
        case 10:
        case 11:
            return call();
        default:
            return compound(depth);
        }
    }
};

void add_function()
{
    Function added = {fresh("f"), any_type(), {}, {}, 0};
    Writer writer;
    string parameters = "(unsigned turn";
    for (unsigned left = below(4); left; left--) {
        string name = fresh("p");
        added.values.push_back(any_type());
        parameters += ", " + added.values.back()->name + " " + name;
        writer.visible.push_back({name, added.values.back()});
    }
    for (unsigned left = below(3); left; left--) {
        string name = fresh("p");
        added.pointers.push_back(any_of(globals).type);
        parameters += ", " + added.pointers.back()->name + " *" + name;
        writer.visible.push_back({"(*" + name + ")", added.pointers.back()});
    }
    parameters += ")";
    string body = writer.declare(added.result);
    // Some only read, which makes GCC treat them differently.
    if (!one_in(4))
        body += writer.block(2, 6);
    if (one_in(3))
        body += writer.nested_return(added.result);
    body += "return " + writer.value_of(added.result) + ";\n";
    const char *linkage =
        any_of<const char *>({"", "static", "static inline", "static __attribute__((noinline))",
                              "__attribute__((noipa))"});
    // Plain GCC, for comparison, refuses noipa functions that are not marked.
    bool is_safe = one_in(2) || linkage[0] == '_';
    printf("%s %s %s %s%s\n{\n%s}\n", linkage, is_safe ? "SAFE" : "", added.result->name.c_str(),
           added.name.c_str(), parameters.c_str(), body.c_str());
    if (is_safe)
        printf("%s (*%s_pointer)%s SAFE = %s;\n", added.result->name.c_str(), added.name.c_str(),
               parameters.c_str(), added.name.c_str());
    else
        printf("#define %s_pointer %s\n", added.name.c_str(), added.name.c_str());
    added.cost = writer.cost + 1;
    functions.push_back(added);
}

// The locals live across the transactions: in registers, in memory, and in a private heap block.
void add_driver(const string &setup)
{
    Writer writer;
    string text = "int main(void)\n{\nunsigned turn = 0;\n" + setup;
    for (unsigned left = 2 + below(5); left; left--)
        text += writer.declare(any_type());
    for (unsigned left = below(6); left; left--)
        text += writer.declare(any_of(scalars));
    const Type *type = any_type();
    text += type->name + " *own = aligned_alloc(64, (sizeof *own + 63) & -64);\n";
    writer.visible.push_back({"(*own)", type});
    text += initialize(writer.visible.back());
    text += "for (; turn < TURNS; turn++) {\nBEGIN " + writer.block(3, 6) + writer.block(3, 6) +
            writer.block(2, 6) + writer.block(0, 9) + "END\n";
    text += "BEGIN_PLAIN " + writer.block(1, 3);
    for (const Object &each : writer.visible)
        text += digest(each);
    printf("%sreport();\n}\n}\n", text.c_str());
}

} // namespace

int main(int argc, char **argv)
{
    if (argc != 2)
        return 2;
    generator.seed(strtoul(argv[1], nullptr, 10));
    puts("#include \"driver.h\"");
    for (const char *size : {"char", "short", "int", "long"})
        for (const char *sign : {"unsigned ", "signed "})
            scalars.push_back(new Type{string(sign) + size});
    scalars.push_back(new Type{any_of<string>({"_Bool", "unsigned __int128", "unsigned long"})});
    for (int i = 0; i < 2; i++)
        scalars.push_back(new Type{
            any_of<string>({"float", "double", "long double", "double _Complex", "float _Complex"}),
            0, 0, true});
    for (unsigned left = 3 + below(5); left; left--)
        add_aggregate();

    string setup;
    for (unsigned left = 6 + below(8); left; left--) {
        const Type *type = !globals.empty() && one_in(3) ? any_of(globals).type : any_type();
        string name = fresh("g");
        bool is_on_heap = one_in(4);
        printf("%s%s %s%s;\n", any_of<const char *>({"", "", "static ", "static __thread "}),
               type->name.c_str(), is_on_heap ? "*" : "", name.c_str());
        if (is_on_heap)
            setup += name + " = aligned_alloc(64, (sizeof *" + name + " + 63) & -64);\n";
        globals.push_back({is_on_heap ? "(*" + name + ")" : name, type});
        setup += initialize(globals.back());
    }
    for (unsigned left = 3 + below(6); left; left--)
        add_function();
    add_driver(setup);
}
