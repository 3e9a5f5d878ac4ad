global using Kickstart.Parser.Checks;
global using Kickstart.Parser.Commands;
global using Kickstart.Parser.Commands.Options;
global using Kickstart.Parser.Commands.Values;
global using Kickstart.Parser.Diagnostics;
global using Kickstart.Parser.Syntax;
