// An ESLint rule: only core assigns to the fields of the read and write buffers, since they have to agree with each
// other. It goes by where the compiler says that a field is declared, so no name of a variable hides one.
const BUFFER_FILES = /[\\/]src[\\/]core[\\/](read[\\/]read-buffer|write[\\/]write-buffer)\.ts$/;

function isAssigned(node) {
  const { parent } = node;
  if (parent.type === 'AssignmentExpression' || parent.type === 'AssignmentPattern') return parent.left === node;
  if (parent.type === 'Property') return parent.value === node && parent.parent.type === 'ObjectPattern';
  return parent.type === 'UpdateExpression' || parent.type === 'ArrayPattern';
}

export const noBufferAssignments = {
  meta: {
    type: 'problem',
    messages: { assigned: "Only core assigns to a buffer's `{{name}}`: call a method such as `moveTo` or `extendTo`" },
  },
  create: (context) => ({
    MemberExpression(node) {
      if (!isAssigned(node)) return;
      const field = context.sourceCode.parserServices.getSymbolAtLocation(node.property);
      if (field?.declarations?.some((declaration) => BUFFER_FILES.test(declaration.getSourceFile().fileName)))
        context.report({ node, messageId: 'assigned', data: { name: field.name } });
    },
  }),
};
