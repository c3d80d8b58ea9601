-- Wireshark dissectors for slotbar's polls, process data and management frames, which share one EtherType.
-- Copy this file into Wireshark's personal plugins folder, or give it to tshark with -X lua_script:slotbar-poll.lua.

local ETHERTYPE = 0x88B6
local VERSION = 1
local POLL_BYTES = 10
local HEADER_BYTES = 6

local poll = Proto("slotbar_poll", "slotbar poll")
local version = ProtoField.uint8("slotbar_poll.version", "Version")
local stream = ProtoField.uint16("slotbar_poll.stream", "Stream number")
local destination = ProtoField.ether("slotbar_poll.destination", "Destination of the answer")
poll.fields = { version, stream, destination }

function poll.dissector(bytes, packet, tree)
    local fields = tree:add(poll, bytes(0, POLL_BYTES))
    fields:add(version, bytes(1, 1))
    fields:add(stream, bytes(2, 2))
    fields:add(destination, bytes(4, 6))
    packet.cols.info = string.format("Poll for stream %d, to %s", bytes(2, 2):uint(), tostring(bytes(4, 6):ether()))
    return POLL_BYTES
end

local process = Proto("slotbar_data", "slotbar process data")
local part = {
    version = ProtoField.uint8("slotbar_data.version", "Version"),
    stream = ProtoField.uint16("slotbar_data.stream", "Stream number"),
    count = ProtoField.uint16("slotbar_data.count", "Count"),
    data = ProtoField.bytes("slotbar_data.data", "Data"),
    field = ProtoField.bytes("slotbar_data.field", "Field"),
    valid = ProtoField.uint8("slotbar_data.valid", "Valid bit"),
}
process.fields = { part.version, part.stream, part.count, part.data, part.field, part.valid }
local too_short = ProtoExpert.new("slotbar_data.too_short", "The frame is too short for its stream's layout",
    expert.group.MALFORMED, expert.severity.WARN)
process.experts = { too_short }
process.prefs.layouts = Pref.string("Layouts", "",
    "For each stream: its number, =, its fields, x, their bytes, and v if valid bits follow. As in: 1=3x8 2=3x8v")

-- A frame does not say how it is divided, so that comes from the preference.
local function layout(number)
    for named, fields, size, flag in process.prefs.layouts:gmatch("(%d+)=([1-9]%d*)x([1-9]%d*)(v?)") do
        if tonumber(named) == number then
            return tonumber(fields), tonumber(size), flag == "v"
        end
    end
end

local function add_fields(data, tree, fields, size, has_valid_bits)
    local valid_bytes = has_valid_bits and math.ceil(fields / 8) or 0
    if fields * size + valid_bytes > data:len() then
        tree:add_proto_expert_info(too_short)
        return
    end
    for index = 0, fields - 1 do
        local field = tree:add(part.field, data:range(index * size, size))
        field:append_text(string.format(" (%d of %d)", index + 1, fields))
        if has_valid_bits then
            local byte = data:range(fields * size + math.floor(index / 8), 1)
            field:add(part.valid, byte, byte:bitfield(7 - index % 8, 1))
        end
    end
end

function process.dissector(bytes, packet, tree)
    local number, data = bytes(2, 2):uint(), bytes(HEADER_BYTES)
    local frame = tree:add(process, bytes())
    frame:add(part.version, bytes(1, 1))
    frame:add(part.stream, bytes(2, 2))
    frame:add(part.count, bytes(4, 2))
    frame:add(part.data, data)
    local fields, size, has_valid_bits = layout(number)
    if fields then
        add_fields(data, frame, fields, size, has_valid_bits)
    end
    packet.cols.info = string.format("Process data of stream %d, count %d", number, bytes(4, 2):uint())
    return bytes:len()
end

local KINDS = { [0] = "Read request", "Write request", "Reply", "Notice of a commit" }
local management = Proto("slotbar_management", "slotbar management")
local kind_field = ProtoField.uint16("slotbar_management.kind", "Kind", base.DEC, KINDS, 0xC000)
local tag = ProtoField.bytes("slotbar_management.tag", "Tag")
local token = ProtoField.bytes("slotbar_management.token", "Token")
management.fields = { kind_field, tag, token }

function management.dissector(bytes, packet, tree)
    local fields = tree:add(management, bytes())
    fields:add(kind_field, bytes(2, 2))
    fields:add(tag, bytes(4, 4))
    if bytes:len() >= 12 then
        fields:add(token, bytes(8, 4))
    end
    packet.cols.info = string.format("%s, tag %s", KINDS[bytes(2, 1):bitfield(0, 2)], tostring(bytes(4, 4)))
    return bytes:len()
end

-- An EtherType has one dissector, so this one chooses by the letter that follows it.
local slotbar = Proto("slotbar", "slotbar")
local kinds = { [string.byte("P")] = poll, [string.byte("D")] = process, [string.byte("M")] = management }

function slotbar.dissector(bytes, packet, tree)
    -- 0x88B6 is a Local Experimental EtherType that anyone may use, so other protocols' frames are left alone.
    local kind = bytes:len() >= POLL_BYTES and bytes(1, 1):uint() == VERSION and kinds[bytes(0, 1):uint()]
    if not kind then
        return 0
    end
    packet.cols.protocol = "slotbar"
    return kind.dissector:call(bytes, packet, tree)
end

DissectorTable.get("ethertype"):add(ETHERTYPE, slotbar)
