using System.Text.Json;

namespace Kickstart.Planner;

/// <summary>A device as a JSON object, the same in a plan and in an inventory.</summary>
internal static class DeviceJson
{
    public static void Write(Utf8JsonWriter json, Device device)
    {
        json.WriteStartObject();
        new InventoryWriter(json).Write(device);
        json.WriteEndObject();
    }
}
